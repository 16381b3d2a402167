"""The list of a visitor's datasets."""

from typing import Any

from dash import html

from factorscope.app._components import button, caption, card, entry, notices, row, table
from factorscope.app._services import Reply, Visit, ids
from factorscope.core._base import StorageError, row_label
from factorscope.core._store import datasets

CONTROLS = ids("data", "new_name")


def layout(visit: Visit) -> html.Section:
    renaming = row(
        entry(CONTROLS["new_name"], "New name", "", kind="long"),
        button("Rename", run="rename", primary=True),
        button("Keep the old one", sets={"renaming": None}),
        id="renaming",
        hidden=True,
    )
    who = (
        "Only this browser lists them, but anyone with a link to one can open it."
        if visit.library.shared
        else "They are saved on this computer."
    )
    return card("Your datasets", html.Div(id="datasets"), renaming, caption(who), view="saved")


def draw(visit: Visit) -> Reply:
    rows, problems = [], []
    for source in visit.library.fixed:
        index = source.returns.index
        origin = "built in" if source.dataset.simulated else "the server's file"
        cells = _cells(visit, source.id, source.dataset.name, source.returns.shape, *index[[0, -1]])
        rows.append([*cells, html.Small(origin)])
    try:
        entries = datasets.listing(visit.owner)
    except StorageError as error:
        entries, problems = [], [str(error)]
    for saved in entries:
        shape = saved.n_obs, saved.n_series
        rename = button("Rename", sets={"renaming": saved.id, "new_name": saved.name})
        question = f"Delete “{saved.name}” for good?"
        delete = button("Delete", sets={"deleting": saved.id}, run="delete", ask=question)
        cells = _cells(visit, saved.id, saved.name, shape, saved.first, saved.last)
        rows.append([*cells, [rename, " ", delete]])
    listing = table(["Name", "Size", "", ""], rows, "datasets")
    return Reply(
        {
            "datasets": {"children": [listing, *notices(problems)]},
            "renaming": {"hidden": not visit.text("renaming")},
        }
    )


def rename(visit: Visit) -> Reply:
    id = visit.text("renaming")
    datasets.rename(id, visit.owner, visit.text("new_name", longest=10_000))
    if id == visit.values.get("data"):
        return Reply(go=visit.link("/data"))
    return Reply(state={"renaming": None})


def delete(visit: Visit) -> Reply:
    id = visit.text("deleting")
    in_use = id == visit.values.get("data")
    link = visit.link("/data", data=visit.library.default.id)
    datasets.delete(id, visit.owner)
    return Reply(go=link) if in_use else Reply(state={"renaming": None}, then=("saved",))


def _cells(visit: Visit, id: str, name: str, shape: Any, first: Any, last: Any) -> list[Any]:
    span = f", {row_label(first)} to {row_label(last)}" if hasattr(first, "year") else ""
    use: Any = html.A("Use", href=visit.link("/data", data=id), className="button")
    if id == visit.source.id:
        use = html.Strong("In use", className="ink factor")
    return [name, f"{shape[1]:,} series, {shape[0]:,} rows{span}", use]
