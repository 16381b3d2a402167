"""A look at what was read, and the button that keeps it."""

import re
from contextlib import suppress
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
from factorscope.app._pages.data import choices, columns, contents, series, zones
from factorscope.app._pages.data.draft import Attempt, attempt, draft
from factorscope.app._pages.data.edits import action
from factorscope.app._pages.data.settings import (
    BROWSE,
    CONTROLS,
    EMPTY,
    FILES,
    PREVIEW,
    SETTINGS,
    is_changed,
    link,
)
from factorscope.app._services import BusyError, Visit, csv_text
from factorscope.core._base import InputError
from factorscope.core._panels import Dataset
from factorscope.core._store import datasets

_PLAN = "How these files are read, as a file to load here or give to read_panel next time"


def layout() -> html.Section:
    keep = row(
        entry(CONTROLS["name"], "Name", "", kind="long"),
        button("Save and explore", primary=True, id="data-save"),
        button("Save the plan", id="data-save-plan", title=_PLAN),
        button("Undo", id="data-undo", title="Take back the last change to a column or series"),
        action("Discard", **EMPTY),
        id="data-keep",
        hidden=True,
    )
    onward = row(
        dcc.Link("Explore it", href="", id="preview-open", className="button primary"),
        button("Download returns", id="data-returns"),
        button("Save the plan", id="data-saved-plan", title=_PLAN),
    )
    return card(
        None,
        html.H2("The dataset in use", id="preview-title"),
        html.Div(id="preview-problem", role="status"),
        keep,
        row(id="preview-stats", kind="stats"),
        row(
            choices.layout(),
            columns.layout(),
            series.layout(),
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
        dataset = draft(visit, found := attempt(visit))
    except InputError as raised:
        error = raised
    except BusyError:
        busy = True
    changed = is_changed(visit)
    hidden = {
        "data-keep": not changed,
        "data-save": dataset is None,
        "data-save-plan": not (found and found.reading),
        "data-saved-plan": not (dataset and dataset.plan),
        "data-undo": not visit.values.get("edits"),
        "data-options": not (found or (busy and visit.values.get("edits"))),
        "preview-stats": dataset is None,
        "preview-body": dataset is None,
        "preview-saved": changed,
    }
    for id, hide in hidden.items():
        set_props(id, {"hidden": hide})
    set_props(CONTROLS["name"], {"placeholder": dataset.name if dataset else ""})
    set_props("preview-poll", {"disabled": not busy})
    set_props("preview-subject", {"data": "".join(visit.text(name) for name in (*FILES, "show"))})
    zones.show(visit)
    if found:
        choices.show(visit, found)
        _show_lists(visit, found)
    if error:
        return choices.refusal(visit, error, found)
    if dataset is None:
        return "Waiting for a turn", "The server is reading other visitors' files. Yours is kept."
    _describe(
        visit, dataset, found.reading.dataset if found and found.reading else visit.source.dataset
    )
    return f"{'Not saved yet' if changed else 'In use'}: {dataset.name}", ""


@callback(BROWSE.input)
def browse(asked: Any) -> None:
    visit = visit_of(asked)
    # The preview says what is wrong, or that it waits.
    with suppress(InputError, BusyError):
        if found := attempt(visit):
            _show_lists(visit, found)


def _show_lists(visit: Visit, found: Attempt) -> None:
    columns.show(visit, found)
    series.show(visit, found)


def _describe(visit: Visit, dataset: Dataset, uncut: Dataset) -> None:
    # Advice is of use only while the controls are there, and those are the panel's.
    advised = [n for n in dataset.notes if visit.text("upload") and "companion" not in n.values]
    notes = [contents.note(n, choices.advice(n.option) * (n in advised)) for n in dataset.notes]
    children = {
        "preview-stats": contents.stats(dataset),
        "preview-report": notes,
        "preview-gaps": contents.gaps(uncut.returns, visit.text("period")),
        "preview-rows": contents.first_rows(dataset),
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
        dataset = draft(visit, attempt(visit))
    except InputError as error:
        raise InputError(choices.in_own_words(error)) from error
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
    SETTINGS.set(**EMPTY)
    go(link(visit, "/", data=id))


@downloads("data-returns", SETTINGS)
def returns_file(visit: Visit) -> File:
    returns = visit.source.returns
    dated = returns.index.dtype.kind == "M"
    text = csv_text(returns.rename_axis("Date"), index=dated)
    return File(visit.source.file_name("returns.csv"), text)


@downloads("data-save-plan", SETTINGS)
@downloads("data-saved-plan", SETTINGS)
def plan_file(visit: Visit) -> File:
    found = attempt(visit)
    dataset = found.reading.dataset if found and found.reading else visit.source.dataset
    if dataset.plan is None or (found and found.error):
        raise InputError("There is no whole plan yet. Drop a file, and answer its questions.")
    return File(re.sub(r"[^\w.-]+", "-", dataset.name) + ".plan.json", dataset.plan.to_json())
