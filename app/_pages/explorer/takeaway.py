"""What can be taken away from the explorer."""

from collections.abc import Callable
from functools import partial

from dash import html

from factorscope.app._components import button, caption, card, python_lines, row
from factorscope.app._export import TABLES, fit_script, report, table_csv
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.settings import read_settings
from factorscope.app._services import File, Reply, Visit


def layout() -> html.Section:
    tables = [button(f"{name.capitalize()} (CSV)", file=name) for name in TABLES]
    return card(
        "Take it away",
        row(button("Report (HTML)", file="report", primary=True), *tables),
        caption("These hold the best fit of this window. The address bar holds the whole view."),
        python_lines("explorer-code"),
    )


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    compare = visit.switch("compare")
    code = fit_script(settings.source, settings.cut, settings.cap, settings.noise, compare=compare)
    return Reply({"explorer-code": {"children": code}})


def _report(visit: Visit) -> File:
    settings = read_settings(visit)
    code = fit_script(settings.source, settings.cut, settings.cap, settings.noise)
    found = finished_bootstrap(visit, settings)
    text = report(settings.source.dataset, settings.window, settings.fit, code, found)
    return File("factorscope-report.html", text)


def _table(name: str, visit: Visit) -> File:
    settings = read_settings(visit)
    return File(settings.source.file_name(f"{name}.csv"), table_csv(settings.fit, name))


FILES: dict[str, Callable[[Visit], File]] = {name: partial(_table, name) for name in TABLES}
FILES["report"] = _report
