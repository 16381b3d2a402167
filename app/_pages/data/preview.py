"""A look at what was read, and the button that keeps it."""

from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Input, Output, dcc, html, set_props

from factorscope.app._components import (
    File,
    button,
    callback,
    card,
    clientside_callback,
    downloads,
    entry,
    go,
    python_lines,
    row,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._pages.data import choices, contents, roles
from factorscope.app._pages.data.draft import draft, is_changed, reading
from factorscope.app._pages.data.settings import CONTROLS, FILES, PREVIEW, SETTINGS, UNSET, link
from factorscope.app._services import BusyError, Visit
from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, csv_text
from factorscope.core._store import datasets


def layout() -> html.Section:
    keep = row(
        entry(CONTROLS["name"], "Name", "", kind="long"),
        button("Save and explore", primary=True, id="data-save"),
        button("Discard", sets=dict.fromkeys(FILES, None) | UNSET),
        id="data-keep",
        hidden=True,
    )
    onward = row(
        dcc.Link("Explore it", href="", id="preview-open", className="button primary"),
        button("Download returns", id="data-returns"),
    )
    return card(
        None,
        html.H2("The dataset in use", id="preview-title"),
        html.Div(id="preview-problem"),
        keep,
        row(id="preview-stats", kind="stats"),
        row(
            row(id="preview-roles", kind="stack"),
            choices.layout(),
            kind="stack",
            id="data-options",
            hidden=True,
        ),
        row(
            html.Ul(id="preview-report", className="report"),
            row(id="preview-gaps", kind="stack"),
            html.Div(id="preview-rows"),
            row(onward, python_lines("data-code"), kind="stack", id="preview-saved"),
            kind="stack",
            id="preview-body",
            hidden=True,
        ),
        dcc.Store("preview-subject"),
        dcc.Interval("preview-poll", 1500, disabled=True),
        gate=PREVIEW,
        id="preview",
    )


@callback(Output("preview-title", "children"), Output("preview-problem", "children"), PREVIEW.input)
def draw(asked: Any) -> tuple[str, Any]:
    visit = visit_of(asked)
    found, dataset, error, busy = None, None, None, False
    try:
        dataset = draft(visit, found := reading(visit))
    except InputError as raised:
        error = raised
    except BusyError:
        busy = True
    changed = is_changed(visit)
    hidden = {
        "data-keep": not changed,
        "data-save": dataset is None,
        "data-options": busy or not visit.text("upload"),
        "preview-stats": dataset is None,
        "preview-body": dataset is None,
        "preview-saved": changed,
    }
    for id, hide in hidden.items():
        set_props(id, {"hidden": hide})
    set_props(CONTROLS["name"], {"placeholder": dataset.name if dataset else ""})
    set_props("preview-poll", {"disabled": not busy})
    set_props("preview-subject", {"data": "".join(visit.text(name) for name in (*FILES, "show"))})
    if visit.text("upload") and not busy:
        choices.show(visit, found, error)
        raw = getattr(found or error, "preview", None)
        set_props("preview-roles", {"children": roles.table(raw)})
    if error:
        return choices.refusal(error)
    if dataset is None:
        return "Waiting for a turn", "The server is reading other visitors' files. Yours is kept."
    _describe(visit, dataset, found.dataset if found else visit.source.dataset)
    return f"{'Not saved yet' if changed else 'In use'}: {dataset.name}", ""


def _describe(visit: Visit, dataset: Dataset, uncut: Dataset) -> None:
    children = {
        "preview-stats": contents.stats(dataset),
        "preview-report": [contents.note(note) for note in dataset.notes],
        "preview-gaps": contents.gaps(uncut.returns, visit.text("period")),
        "preview-rows": contents.first_rows(dataset.returns),
    }
    for id, value in children.items():
        set_props(id, {"children": value})
    if not is_changed(visit):
        set_props("data-code", {"children": script(visit.source.origin, [], "print(returns)")})
        set_props("preview-open", {"href": visit.link("/")})


clientside_callback(
    "(poll) => ({ poll })",
    Output(f"{PREVIEW.name}-again", "data", allow_duplicate=True),
    Input("preview-poll", "n_intervals"),
)
clientside_callback(
    ClientsideFunction("factorscope", "showPreview"), Input("preview-subject", "data")
)


@callback(
    Input("data-save", "n_clicks"),
    SETTINGS.state,
    running=[(Output("data-save", "disabled"), True, False)],
)
def save(_: int, values: Any) -> None:
    visit = visit_of(values)
    try:
        dataset = draft(visit, reading(visit))
    except BusyError:
        raise InputError("The server is reading other files. Save again in a moment.") from None
    name = (
        visit.text("name", longest=datasets.MAX_NAME).strip() or dataset.name[: datasets.MAX_NAME]
    )
    # Adding a market or sector file to one's own dataset changes it. Anything else makes a new one.
    own = not (visit.text("upload") or visit.text("period")) and any(
        saved.id == visit.source.id for saved in datasets.listing(visit.owner)
    )
    id = visit.library.add(
        replace(dataset, name=name), visit.owner, visit.source.id if own else None
    )
    for token in filter(None, map(visit.text, FILES)):
        visit.library.drafts.get(token).saved = True
    go(link(visit, "/", data=id))


@downloads("data-returns", SETTINGS)
def returns_file(visit: Visit) -> File:
    returns = visit.source.returns
    dated = returns.index.dtype.kind == "M"
    text = csv_text(returns.rename_axis("Date"), index=dated)
    return File(visit.source.file_name("returns.csv"), text)
