"""The list of a visitor's datasets."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from factorscope.app._components import (
    button,
    callback,
    caption,
    card,
    clientside_callback,
    entry,
    go,
    notices,
    row,
    table,
    visit_of,
)
from factorscope.app._pages.data.settings import CONTROLS, SAVED, SETTINGS, link
from factorscope.app._services import Source, Visit
from factorscope.core._base import StorageError, row_label
from factorscope.core._store import Entry, datasets, megabytes


def layout() -> html.Section:
    renaming = row(
        entry(CONTROLS["new_name"], "New name", "", kind="long"),
        button("Rename", id="data-rename", primary=True),
        button("Keep the old one", sets={"renaming": None}),
        id="renaming",
        hidden=True,
    )
    return card(
        "Your datasets",
        html.Div(id="datasets"),
        renaming,
        caption(id="datasets-note"),
        dcc.ConfirmDialog(id="data-confirm"),
        gate=SAVED,
    )


@callback(Output("datasets", "children"), Output("datasets-note", "children"), SAVED.input)
def draw(asked: Any) -> tuple[list[Any], str]:
    visit, problems = visit_of(asked), []
    try:
        entries = datasets.listing(visit.owner)
    except StorageError as error:
        entries, problems = [], [str(error)]
    rows = [
        [*_source_cells(visit, source), html.Small(_whence(source))]
        for source in visit.library.fixed
    ]
    for source in visit.library.unsaved(visit.owner):
        name, *cells = _source_cells(visit, source)
        rows.append([[name, _flag("not saved")], *cells, _delete(source.id)])
    rows += [_saved_cells(visit, saved) for saved in entries]
    listing = table(["Name", "Size", "Use", "Change"], rows, "datasets")
    return [listing, *notices(problems)], _note(visit, entries)


def _whence(source: Source) -> str:
    return "built in" if source.dataset.simulated else "the server's data"


def _note(visit: Visit, entries: list[Entry]) -> str:
    note = "They are saved on this computer."
    if visit.library.shared:
        note = "Only this browser lists them, but anyone with a link to one can open it."
    if quota := visit.library.quota:
        used = megabytes(sum(saved.size for saved in entries))
        note += f" Yours take {used}. The server's quota is {quota}."
    return note


def _source_cells(visit: Visit, source: Source) -> list[Any]:
    size = _size(*source.returns.shape, *source.returns.index[[0, -1]])
    return [source.dataset.name, size, _use(visit, source.id)]


def _saved_cells(visit: Visit, saved: Entry) -> list[Any]:
    delete = _delete(saved.id)
    if saved.problem:
        return [[saved.name, _flag("damaged")], saved.problem, "", delete]
    rename = button("Rename", id={"dataset": saved.id, "action": "rename"})
    size = _size(saved.n_obs, saved.n_series, saved.first, saved.last)
    return [saved.name, size, _use(visit, saved.id), [rename, " ", delete]]


def _size(rows: int, series: int, first: Any, last: Any) -> str:
    span = f", {row_label(first)} to {row_label(last)}" if hasattr(first, "year") else ""
    return f"{series:,} series, {rows:,} rows{span}"


def _use(visit: Visit, id: str) -> Any:
    if id == visit.values.get("data"):
        return html.Strong("In use", className="ink factor")
    return dcc.Link("Use", href=link(visit, "/data", data=id), className="button")


def _flag(text: str) -> html.Span:
    return html.Span(text, className="tag flagged")


def _delete(id: str) -> html.Button:
    return button("Delete", id={"dataset": id, "action": "delete"})


clientside_callback(
    ClientsideFunction("factorscope", "showRenaming"),
    Output("renaming", "hidden"),
    Input(*SETTINGS.fields["renaming"]),
)


@callback(Input("data-rename", "n_clicks"), Input(CONTROLS["new_name"], "n_submit"), SETTINGS.state)
def rename(_: int, __: int, values: Any) -> None:
    visit = visit_of(values)
    id = visit.text("renaming")
    datasets.rename(id, visit.owner, visit.text("new_name", longest=10_000))
    if id == visit.values.get("data"):
        go(visit.link("/data"))
    else:
        _redraw()


@callback(Input({"dataset": ALL, "action": ALL}, "n_clicks"), SETTINGS.state)
def ask(_: list[int], values: Any) -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    visit, id = visit_of(values), ctx.triggered_id["dataset"]
    names = {source.id: source.dataset.name for source in visit.library.unsaved(visit.owner)}
    if id not in names:
        names = {saved.id: saved.name for saved in datasets.listing(visit.owner)}
    if id not in names:
        _redraw()  # Another tab has deleted it.
    elif ctx.triggered_id["action"] == "rename":
        SETTINGS.set(renaming=id, new_name=names[id])
    else:
        SETTINGS.set(deleting=id)
        set_props("data-confirm", {"message": f"Delete “{names[id]}” for good?", "displayed": True})


@callback(Input("data-confirm", "submit_n_clicks"), SETTINGS.state)
def delete(_: int, values: Any) -> None:
    visit = visit_of(values)
    id = visit.text("deleting")
    visit.library.delete(id, visit.owner)
    if id == visit.values.get("data"):
        go(link(visit, "/data"))
    else:
        _redraw()


def _redraw() -> None:
    SETTINGS.set(renaming=None)
    SAVED.again()
