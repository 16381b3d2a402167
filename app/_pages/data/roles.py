"""The first rows of the file as it is, under the role that each column was given."""

from typing import Any

from dash import ALL, Input, ctx, dcc, html

from factorscope.app._components import callback, caption, field
from factorscope.app._pages.data.settings import PREVIEW, SETTINGS
from factorscope.core._reading import Preview

_ROLES = {"time": "Time", "key": "Name", "value": "Value", "unused": "Not used"}
_ROWS = 5
# What takes a column out of each role, where something can.
_LEAVING: dict[str, dict[str, Any]] = {
    "time": {"time": "none"},
    "key": {"key": None, "layout": "wide"},
    "value": {"field": None},
}


def table(preview: Preview | None) -> list[Any]:
    if preview is None:
        return []
    columns = list(zip(preview.names, preview.roles, strict=True))
    head = [
        html.Th(_chooser(number, *column), className=column[1])
        for number, column in enumerate(columns)
    ]
    body = [
        html.Tr(
            [
                html.Td(cell, className=role)
                for cell, role in zip(cells, preview.roles, strict=False)
            ]
        )
        for cells in preview.rows[:_ROWS]
    ]
    grid = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], className="roles")
    shown = f" The first {len(columns)} of {preview.width:,} columns are shown."
    return [
        html.H3(f"How {preview.file} was read"),
        html.Div(grid, className="scroll", tabIndex=0),
        caption(
            "Time dates a row, Name says which series it belongs to, and Value is a price or a "
            f"return. Change a role that is wrong.{shown * (preview.width > len(columns))}"
        ),
    ]


def _chooser(number: int, name: str, role: str) -> html.Div:
    # A column falls out of use by another one taking its role.
    barred = "unused" if role == "value" else None
    options: list[Any] = [
        {"label": label, "value": value, "disabled": value == barred}
        for value, label in _ROLES.items()
    ]
    id = {"column": name, "was": role}
    control = dcc.Dropdown(options, role, id=id, clearable=False, searchable=False)
    label = html.Span([html.Span("The role of ", className="unseen"), name], title=name)
    return field(f"role-{number}", label, control)


@callback(Input({"column": ALL, "was": ALL}, "value"))
def change_role(_: list[str]) -> None:
    columns = [(spec["id"], spec.get("value")) for spec in ctx.inputs_list[0]]
    for id, role in columns:
        if role != id["was"]:
            SETTINGS.set(**_settings(id["column"], id["was"], role))
            PREVIEW.again()  # Even if no setting moves, the table must show what holds.


def _settings(column: str, was: str, role: str) -> dict[str, Any]:
    """The options that move a column from one role to another."""
    settings = _LEAVING.get(was, {})
    if role == "time":
        return settings | {"time": column}
    if role == "key":
        return settings | {"key": column, "layout": None}
    # With no time or name to be, a column is a series like its neighbours.
    return settings | {"field": column} if role == "value" and was == "unused" else settings
