"""The factors and their loadings as they are shown, and the Python lines that give the same."""

from functools import partial
from typing import Any

from dash import Output, html

from factorscope.app._components import (
    File,
    Gate,
    button,
    callback,
    caption,
    card,
    downloads,
    python_lines,
    row,
    visit_of,
)
from factorscope.app._export import named_csv, script
from factorscope.app._pages.factors.settings import SETTINGS, WINDOW, factors_of
from factorscope.app._services import Visit

CODE = Gate("factors-lines", SETTINGS, (*WINDOW, "rotation"), lazy=True)
_TABLES = ("factors", "loadings")


def layout() -> html.Section:
    return card(
        "Take it away",
        row(*(button(f"{name.capitalize()} (CSV)", id=f"factors-{name}-csv") for name in _TABLES)),
        caption(
            "A column is a factor as it is shown, under its suggested name. Factors has the "
            "portfolio that tracks it, at gross weight 1, and Loadings each series' correlation "
            "with it."
        ),
        python_lines("factors-code", gate=CODE),
    )


@callback(Output("factors-code", "children"), CODE.input)
def _code(asked: Any) -> str:
    found = factors_of(visit_of(asked))
    source, selection = found.sample.source, found.sample.limited
    # Without a factor, the map shows the two largest components.
    given = ["window", str(found.p or 2), source.origin.sectors, "rotate=True" * found.rotated]
    return script(
        source.origin,
        ["eigenvectors"],
        *selection.python(source.dataset, "window"),
        f"vectors = eigenvectors({', '.join(filter(None, given))}{selection.arguments})",
        "factors = pd.DataFrame({vector.name: vector.returns for vector in vectors})",
        "loadings = pd.DataFrame({vector.name: vector.loadings for vector in vectors})",
        "loadings = loadings.reindex(window.columns)",
        "for vector in vectors:",
        "    print(vector)",
    )


def _table(name: str, visit: Visit) -> File:
    found = factors_of(visit)
    text = named_csv(found.vectors[: found.p], name, found.window.rows.columns)
    return File(
        found.sample.file_name(f"{'rotated' if found.rotated else 'named'}-{name}.csv"), text
    )


for _name in _TABLES:
    downloads(f"factors-{_name}-csv", SETTINGS)(partial(_table, _name))
