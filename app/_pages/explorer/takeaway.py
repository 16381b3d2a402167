"""What can be taken away from the explorer."""

from functools import partial
from typing import Any

from dash import Output, html

from factorscope.app._components import (
    File,
    button,
    callback,
    caption,
    card,
    downloads,
    python_lines,
    row,
    visit_of,
)
from factorscope.app._export import TABLES, fit_script, report, table_csv
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.settings import SETTINGS, Chosen, panel_gate, read_settings
from factorscope.app._services import Visit

GATE = panel_gate("code", "compare")


def layout() -> html.Section:
    tables = [button(f"{name.capitalize()} (CSV)", id=f"explorer-{name}") for name in TABLES]
    return card(
        "Take it away",
        row(button("Report (HTML)", id="explorer-report", primary=True), *tables),
        caption(
            "These hold the best fit of this window. The report needs no server, and its p and b "
            "still move. The address bar holds the whole view."
        ),
        python_lines("explorer-code", gate=GATE),
    )


@callback(Output("explorer-code", "children"), GATE.input)
def _code(asked: Any) -> str:
    visit = visit_of(asked)
    return _script(read_settings(visit), visit.switch("compare"))


def _script(chosen: Chosen, compare: bool = False) -> str:
    caps = chosen.cap, chosen.wanted_cap
    return fit_script(chosen.source, chosen.cut, *caps, chosen.noise, compare=compare)


@downloads("explorer-report", SETTINGS)
def _report(visit: Visit) -> File:
    chosen = read_settings(visit)
    code, found = _script(chosen), finished_bootstrap(visit, chosen)
    text = report(chosen.source.dataset, chosen.window, chosen.fit, chosen.wanted_cap, code, found)
    return File("factorscope-report.html", text)


def _table(name: str, visit: Visit) -> File:
    chosen = read_settings(visit)
    return File(chosen.source.file_name(f"{name}.csv"), table_csv(chosen.fit, name))


for _name in TABLES:
    downloads(f"explorer-{_name}", SETTINGS)(partial(_table, _name))
