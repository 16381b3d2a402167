"""The visitor's changes to the plan: a short list, which the browser holds and adds to.

The controls of columns and series are drawn afresh each time, and carry names as data, never in
their ids. `assets/page-data.js` turns their use into settings.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from dash import ALL, ClientsideFunction, Input, State, dcc, html

from factorscope.app._components import button, caption, clientside_callback, field, row
from factorscope.app._pages.data.settings import CONTROLS, SETTINGS
from factorscope.app._services import Visit
from factorscope.core._base import InputError

T = TypeVar("T")


class Edit(NamedTuple):
    """`what` is the "role" of columns, or the "use" or "treatment" of series."""

    what: str
    names: list[str]
    value: str


def edits_of(visit: Visit) -> list[Edit]:
    try:
        return [
            Edit(str(what), [*map(str, names)], str(value))
            for what, names, value in visit.values.get("edits") or ()
        ]
    except (TypeError, ValueError):
        raise InputError("Your changes are damaged. Press Discard, and start again.") from None


def latest(edits: Sequence[Edit], what: str) -> dict[str, str]:
    """The last choice for each name, in the order made. A column's role is its series' use too."""
    chosen: dict[str, str] = {}
    for edit in edits:
        if what == "use" and edit.what == "role":
            edit = Edit(what, edit.names, use_of(edit.value))
        for name in edit.names if edit.what == what else ():
            chosen.pop(name, None)
            chosen[name] = edit.value
    return chosen


def use_of(role: str) -> str:
    return {"value": "panel", "market": "market"}.get(role, "unused")


def chooser(place: str, label: Any, edit: Edit, choices: Mapping[str, str]) -> html.Div:
    """A dropdown that stands at `edit.value`, and makes that edit with any other choice."""
    options: Any = [{"label": text, "value": value} for value, text in choices.items()]
    control = dcc.Dropdown(
        options,
        edit.value or None,
        id={"edit": place},
        clearable=False,
        searchable=False,
        placeholder="Choose",
        maxHeight=360,
    )
    about = dcc.Store({"about": place}, data=list(edit))
    return field(place, label, html.Div([control, about]))


def action(label: Any, edits: Sequence[Edit] = (), /, **settings: Any) -> html.Button:
    """A button that makes settings, and adds edits."""
    data: dict[str, Any] = {"data-do": json.dumps({"set": settings, "add": edits})}
    return button(label, **data)


def unseen(text: str) -> html.Span:
    return html.Span(text, className="unseen")


def finder(what: str, title: str) -> html.Div:
    """The heading and search box of a list that may be thousands long."""
    id = CONTROLS[f"find_{what}"]
    box = dcc.Input("", "search", 0.25, f"Find {what}", id=id, autoComplete="off")
    search = field(id, unseen(f"Find {what}"), box, kind="find")
    return row(
        html.H3(title), search, row(id=f"{what}-pager", kind="row pager"), kind="row list-top"
    )


def paged(visit: Visit, what: str, items: Sequence[T], size: int) -> tuple[Sequence[T], list[Any]]:
    """One page of the items that were found, and the buttons that turn it."""
    text, asked = visit.text(f"find_{what}"), visit.values.get(f"page_{what}")
    subject = [visit.text("upload"), text]
    start = asked[0] if isinstance(asked, list) and asked[1:] == subject else 0
    start = start if isinstance(start, int) and 0 <= start < len(items) else 0
    shown = items[start : start + size]
    if len(items) <= size:
        return shown, []
    turns = []
    for label, to in (("Previous", start - size), ("Next", start + size)):
        turns.append(turn := action(label, **{f"page_{what}": [to, *subject]}))
        turn.disabled = not 0 <= to < len(items)  # type: ignore[attr-defined]
    return shown, [caption(f"{start + 1:,}–{start + len(shown):,} of {len(items):,}"), *turns]


clientside_callback(
    ClientsideFunction("factorscope", "edit"),
    Input({"edit": ALL}, "value"),
    State({"about": ALL}, "data"),
)
clientside_callback(
    ClientsideFunction("factorscope", "undo"),
    Input("data-undo", "n_clicks"),
    State(*SETTINGS.fields["edits"]),
)
