"""The controls that pages are built from, each with its label."""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html


def slider(
    id: str,
    label: Any,
    value: float,
    span: tuple[float, float, float],
    hint: Any = None,
    tone: str = "",
    typed: bool = True,
) -> html.Div:
    """A slider that reports while it is dragged. `span` is lowest, highest and step."""
    low, high, step = span
    control = dcc.Slider(
        low, high, step, value=value, id=id, updatemode="drag", allow_direct_input=typed, marks=None
    )
    return field(id, label, control, hint, f"slider {tone}" + ("" if typed else " untyped"))


def segments(id: str, label: str, value: str, options: Mapping[str, str]) -> html.Div:
    control = dcc.RadioItems(_options(options), value, id=id, inline=True, className="segments")
    return field(id, label, control)


def switches(id: str, label: str, value: list[str], options: Mapping[str, Any]) -> html.Div:
    control = dcc.Checklist(_options(options), value, id=id, inline=True, className="switches")
    return field(id, label, control)


def switch(id: str, label: str, on: bool) -> dcc.Checklist:
    return dcc.Checklist(_options({"on": label}), ["on"] * on, id=id, className="switches")


def dropdown(
    id: str, label: str, value: Any, options: Mapping[Any, str], unset: str = ""
) -> html.Div:
    """`unset` is shown while nothing is chosen. Without it, something always is."""
    control = dcc.Dropdown(
        _options(options),
        value,
        id=id,
        clearable=bool(unset),
        searchable=False,
        placeholder=unset,
        maxHeight=320,
    )
    return field(id, label, control, kind="wide")


def entry(id: str, label: str, value: Any, placeholder: str = "", kind: str = "") -> html.Div:
    """A typed value. It stays text, so that the server can say what is wrong with it."""
    control = dcc.Input(str(value), "text", True, placeholder, id=id, autoComplete="off")
    return field(id, label, control, kind=f"entry {kind}")


def field(id: str, label: Any, control: Any, hint: Any = None, kind: str = "") -> html.Div:
    named: dict[str, Any] = {"aria-labelledby": f"{id}-label"}
    parts = [html.Label(label, id=f"{id}-label", htmlFor=id), control]
    if hint is not None:
        parts.append(html.Small(hint, id=f"{id}-hint"))
    return html.Div(parts, className=f"field {kind}", role="group", **named)


def button(
    label: Any,
    *,
    run: str = "",
    file: str = "",
    sets: Mapping[str, Any] | None = None,
    ask: str = "",
    key: str = "",
    primary: bool = False,
    **props: Any,
) -> html.Button:
    """A button that changes the settings `sets`, then runs a view or downloads a file.

    Args:
        ask: A question that the user must confirm first.
        key: The key that presses it while presenting.
    """
    data = {"run": run, "file": file, "sets": sets and json.dumps(sets), "ask": ask, "key": key}
    props |= {f"data-{name}": value for name, value in data.items() if value}
    return html.Button(label, className="button primary" if primary else "button", **props)


def _options(options: Mapping[Any, Any]) -> list[Any]:
    return [{"label": label, "value": value} for value, label in options.items()]
