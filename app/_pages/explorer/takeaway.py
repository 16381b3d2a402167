"""What can be taken away from the explorer."""

from functools import partial
from typing import Any

from dash import Output, dcc, html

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
from factorscope.app._export import TABLES, Evidence, fit_script, report, table_csv
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.pictures import assessment_for, variants_for
from factorscope.app._pages.explorer.settings import (
    SETTINGS,
    panel_gate,
    read_settings,
    shown_fit,
)
from factorscope.app._services import Visit

GATE, METHODS = panel_gate("code", "compare", "p"), panel_gate("methods", "p")


def layout() -> html.Section:
    tables = [button(f"{name.capitalize()} (CSV)", id=f"explorer-{name}") for name in TABLES]
    methods = [
        html.Summary("Methods and references, for citing this fit"),
        dcc.Clipboard(target_id="explorer-methods", title="Copy", className="copy"),
        html.Pre(id="explorer-methods", className="prose", **METHODS.marks),
    ]
    return card(
        "Take it away",
        row(button("Report (HTML)", id="explorer-report", primary=True), *tables),
        caption(
            "These hold this selection's fit, at the p that is shown. The report needs no server, "
            "and its p and b still move. These factors are the plain principal components: the "
            "Factors page has them rotated and named. The address bar holds the whole view."
        ),
        html.Details(methods, className="code"),
        python_lines("explorer-code", gate=GATE),
    )


@callback(Output("explorer-methods", "children"), METHODS.input)
def _methods(asked: Any) -> str:
    visit = visit_of(asked)
    return shown_fit(visit, read_settings(visit)).methods


@callback(Output("explorer-code", "children"), GATE.input)
def _code(asked: Any) -> str:
    visit = visit_of(asked)
    chosen = read_settings(visit)
    result, compare = shown_fit(visit, chosen), visit.switch("compare")
    return fit_script(chosen.source, chosen.limited, result, chosen.wanted_cap, compare)


@downloads("explorer-report", SETTINGS)
def _report(visit: Visit) -> File:
    chosen = read_settings(visit)
    result = shown_fit(visit, chosen)
    # The bootstrap is that of the best fit.
    found = finished_bootstrap(visit, chosen) if result.p == result.p_hat else None
    source, window = chosen.source, chosen.window
    factors = window.factors(result.p, source.dataset.sectors)
    evidence = Evidence(assessment_for(chosen), factors, variants_for(chosen))
    text = report(source, chosen.limited, window, result, evidence, found, chosen.wanted_cap)
    return File(chosen.file_name("report.html"), text)


def _table(name: str, visit: Visit) -> File:
    chosen = read_settings(visit)
    return File(chosen.file_name(f"{name}.csv"), table_csv(shown_fit(visit, chosen), name))


for _name in TABLES:
    downloads(f"explorer-{_name}", SETTINGS)(partial(_table, _name))
