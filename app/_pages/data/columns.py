"""The first rows of the file as it is, under each column's role."""

from typing import Any

from dash import html, set_props

from factorscope.app._components import caption, notices, row
from factorscope.app._pages.data.draft import Attempt
from factorscope.app._pages.data.edits import (
    Edit,
    chooser,
    edits_of,
    finder,
    latest,
    paged,
    unseen,
    use_of,
)
from factorscope.app._services import Visit
from factorscope.core._base import listed

ROLES = {
    "time": "Time",
    "key": "Name",
    "value": "Value",
    "market": "Market series",
    "unused": "Not used",
}
_NAMED = ROLES | {"class": "Class", "": "Not settled"}
_ROWS, _A_PAGE = 4, 8
_HELP = (
    "Time dates a row. Name says which series a row belongs to, and may take several columns. "
    "A market series is shown beside the panel, and is not fitted."
)


def layout() -> html.Div:
    body = row(id="preview-roles", kind="stack close")
    return row(finder("columns", "Columns"), body, kind="stack close", id="preview-columns")


def show(visit: Visit, found: Attempt) -> None:
    reasons = {c.name: c.reason for table in found.plan.tables for c in table.columns}
    set_props("preview-columns", {"hidden": not reasons})
    if not reasons:
        return
    roles, refused = _roles(visit, found)
    text = visit.text("find_columns").strip().casefold()
    names = [name for name, role in roles.items() if text in f"{name}\n{_NAMED[role]}".casefold()]
    shown, pager = paged(visit, "columns", names, _A_PAGE)
    groups = {role: [name for name in roles if roles[name] == role] for role in _NAMED}
    summary = " ".join(f"{_NAMED[r]}: {listed(group, 3)}." for r, group in groups.items() if group)
    grid = _grid(found, {name: roles[name] for name in shown}, reasons)
    parts = [
        caption(html.Span(summary)),
        *notices(refused),
        grid if shown else caption("None is found."),
    ]
    set_props("preview-roles", {"children": [*parts, caption(_HELP)]})
    set_props("columns-pager", {"children": pager})


def _roles(visit: Visit, found: Attempt) -> tuple[dict[str, str], list[str]]:
    """Each column's role as it was chosen, and words for a choice that reading did not follow."""
    uses = {series.name: series.role for series in found.plan.series if series.role != "panel"}
    roles = {
        c.name: uses.get(c.name, "value") if c.role == "value" else c.role or ""
        for table in found.plan.tables
        for c in table.columns
    }
    edits, refused = edits_of(visit), []
    chosen = latest(edits, "use")
    for name, role in latest(edits, "role").items():
        if roles.get(name, role) != role and role in ROLES and chosen[name] == use_of(role):
            if found.reading:
                refused.append(
                    f"“{name}” cannot be “{ROLES[role]}” beside the other columns as they stand, "
                    f"and counts as “{_NAMED[roles[name]]}”. Change another role, or press Undo."
                )
            roles[name] = role
    return roles, refused


def _grid(found: Attempt, roles: dict[str, str], reasons: dict[str, str]) -> html.Div:
    preview, head = found.preview, []
    # Only where a column is a series can it go to the market.
    wide = all(table.layout in ("wide", None) for table in found.plan.tables)
    for place, (name, role) in enumerate(roles.items()):
        choices = {r: text for r, text in ROLES.items() if wide or r != "market"}
        choices |= {role: _NAMED[role]} if role else {}
        label = html.Span([unseen("The role of "), name], title=f"{name}: {reasons[name]}")
        control = chooser(f"role-{place}", label, Edit("role", [name], role), choices)
        head.append(html.Th(control, className=role))
    rows = [dict(zip(preview.names, r, strict=False)) for r in preview.rows] if preview else []
    body: Any = [
        html.Tr([html.Td(cells.get(name, ""), className=role) for name, role in roles.items()])
        for cells in rows[:_ROWS]
    ]
    grid = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], className="roles")
    return html.Div(grid, className="scroll", tabIndex=0)
