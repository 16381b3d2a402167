"""The controls that pages are built from, each with its label."""

import json
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from dash import ALL, ClientsideFunction, Input, dcc, html

from factorscope.app._components.callbacks import clientside_callback
from factorscope.app._components.terms import explained

Span = tuple[float, float, float]


def slider(
    id: str,
    label: Any,
    value: float,
    span: Span,
    hint: Any = None,
    tone: str = "",
    typed: bool = True,
    marks: Mapping[Any, Any] | None = None,
    *,
    drawn: bool = False,
) -> html.Div:
    """A slider that reports while it is dragged. `span` is lowest, highest and step.

    Args:
        typed: `assets/slider.js` adds a box, which says why if it cannot use a number as typed.
        drawn: A script follows the drag by the event "slide", and callbacks hear only of the
            release. A round of Dash's callbacks costs as much as a redraw.
    """
    shown: Any = slider_marks(span) if marks is None else marks or None
    mode: Any = "mouseup" if drawn else "drag"
    control = dcc.Slider(
        *span, value=value, id=id, updatemode=mode, allow_direct_input=False, marks=shown
    )
    kind = f"slider {tone}{' typed' * typed}{' drawn' * drawn}"
    made = field(id, label, control, hint, kind)
    made.children.append(html.Span(role="status"))
    return made


def slider_marks(span: Span, best: float | None = None) -> dict[str, Any]:
    """The ends of the range, and the best value. Near an end, a pointer stands for the word."""
    low, high, _ = span
    marks: dict[str, Any] = {f"{end:.12g}": f"{end:,.12g}".replace("-", "−") for end in (low, high)}
    if best is not None:
        end = min(low, high, key=lambda end: abs(end - best))
        room = abs(end - best) / (high - low)
        label = "best" if room > 0.16 else "▲"
        if room < 0.09:
            covered = marks.pop(f"{end:.12g}")
            label = label if room else f"{covered} best"
        style = {"color": "var(--Dash-Fill-Interactive-Strong)", "fontWeight": 600}
        marks[f"{best:.12g}"] = {"label": label, "style": style}
    return marks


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
    parts = [html.Label(explained(label), id=f"{id}-label", htmlFor=id), control]
    if hint is not None:
        parts.append(html.Small(hint, id=f"{id}-hint"))
    return html.Div(parts, className=f"field {kind}", role="group", **named)


def button(
    label: Any, *, sets: Mapping[str, Any] | None = None, primary: bool = False, **props: Any
) -> html.Button:
    """A button with an `id` for a callback, or a preset that makes the settings `sets`."""
    if sets:
        props["id"] = {"preset": str(label), "sets": json.dumps(sets)}
    return html.Button(label, className="button primary" if primary else "button", **props)


clientside_callback(
    ClientsideFunction("factorscope", "preset"), Input({"preset": ALL, "sets": ALL}, "n_clicks")
)


def search_options(labels: Mapping[str, str], chosen: Iterable[str], absent: str = "") -> list[Any]:
    """For a dropdown with a search, which finds a name without its accents too.

    What is chosen stays an option, with `absent` after its name, or Dash would clear it unsaid.
    """
    options = _options({**labels, **{name: name + absent for name in chosen if name not in labels}})
    for option in options:
        if not option["label"].isascii():
            letters = unicodedata.normalize("NFKD", option["label"])
            option["search"] = "".join(c for c in letters if not unicodedata.combining(c))
    return options


def _options(options: Mapping[Any, Any]) -> list[Any]:
    return [{"label": label, "value": value} for value, label in options.items()]
