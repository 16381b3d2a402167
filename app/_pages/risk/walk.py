"""The walk forward: its answer, its controls, its course through time and its tables."""

from typing import Any

from dash import Output, html, no_update

from factorscope.app._components import (
    File,
    Gate,
    JobBar,
    button,
    callback,
    caption,
    card,
    downloads,
    dropdown,
    entry,
    graph,
    heading,
    notices,
    row,
    visit_of,
)
from factorscope.app._figures import BLANK, risk_figure
from factorscope.app._pages.risk.ranking import ranking
from factorscope.app._pages.risk.settings import CONTROLS, QUESTION, RUN, SETTINGS, read_walk
from factorscope.app._services import Visit
from factorscope.app._wording import (
    NO_ADVICE,
    RISK_NAMES,
    exact_label,
    risk_method,
    risk_sentence,
    risk_title,
)
from factorscope.core._base import InputError
from factorscope.core._panels import csv_text
from factorscope.core._runs import CLEANED

WALK = Gate("risk-walk", SETTINGS, (*RUN, "rival"))
BAR = JobBar("risk", "refits", WALK)
_RIVALS = {name: label for name, label in RISK_NAMES.items() if name != CLEANED}
_WAITING = "Each estimator sees a window of the past, and is judged on the rows that follow."


def layout(visit: Visit) -> list[Any]:
    answer = card(
        None,
        html.Div(id="risk-ranking"),
        caption(id="risk-how"),
        html.Div(id="risk-notes"),
        gate=WALK,
    )
    return [
        html.Div(heading(QUESTION, _WAITING), id="risk-answer"),
        row(answer, _controls(visit), kind="stage"),
    ]


def through_time(visit: Visit) -> html.Section:
    rival = visit.choice("rival", "ledoit_wolf", _RIVALS)
    return card(
        "Did the predictions hold?",
        row(dropdown(CONTROLS["rival"], "Beside the cleaned matrix", rival, _RIVALS)),
        graph("risk-timeline"),
        caption(
            "Every estimator predicts at the volatility of its window, so all are late for a "
            "crisis. A dotted line that always lies low has mistaken noise for a hedge."
        ),
        gate=WALK,
    )


def _controls(visit: Visit) -> html.Section:
    walk, index = read_walk(visit), visit.source.returns.index
    dates = [
        entry(CONTROLS[name], label, visit.text(name), exact_label(index, at))
        for name, label, at in (("start", "From", 0), ("end", "To", -1))
    ]
    return card(
        None,
        row(
            entry(CONTROLS["window"], "Window", walk.window, "rows", "short"),
            entry(CONTROLS["hold"], "Hold", walk.hold, "rows", "short"),
            entry(CONTROLS["max_factors"], "Cap on p", walk.cap, kind="short"),
            *dates,
        ),
        BAR.layout(),
        caption(
            "Each covariance picks the portfolio that it believes to be calmest. The better the "
            "covariance, the calmer that portfolio is on rows that it has not seen. A shorter "
            "window leaves more noise to clean."
        ),
        row(
            button("Table (CSV)", id="risk-csv"),
            button("Every refit (CSV)", id="risk-refits"),
            kind="row close",
        ),
        *notices([NO_ADVICE], "plain"),
        kind="controls",
    )


@callback(
    Output("risk-answer", "children"),
    Output("risk-ranking", "children"),
    Output("risk-how", "children"),
    Output("risk-notes", "children"),
    Output("risk-timeline", "figure"),
    WALK.input,
)
def follow(asked: Any) -> Any:
    visit = visit_of(asked)
    walk, rival = read_walk(visit), visit.choice("rival", "ledoit_wolf", _RIVALS)
    progress = visit.jobs.follow(BAR.kind, walk.key, visit.tab, walk.run)
    if not BAR.show(visit, progress):
        return no_update
    result = progress.run.result(progress.rows)
    if result is None:
        return heading(QUESTION, _WAITING), None, None, None, BLANK
    return (
        heading(risk_title(result, progress.state == "done"), risk_sentence(result)),
        ranking(result),
        risk_method(result, walk.window, walk.hold),
        notices([*walk.notes, *result.notes], "plain"),
        risk_figure(result, rival),
    )


@downloads("risk-csv", SETTINGS)
def summary(visit: Visit) -> File:
    return _file(visit, "risk", "summary")


@downloads("risk-refits", SETTINGS)
def refits(visit: Visit) -> File:
    return _file(visit, "risk-refits", "by_refit")


def _file(visit: Visit, name: str, table: str) -> File:
    progress = visit.jobs.peek(BAR.kind, read_walk(visit).key)
    if progress is None or (result := progress.run.result(progress.rows)) is None:
        raise InputError("There are no results yet. Wait for the first refit, or reload the page.")
    name += ".csv" if progress.state == "done" else "-unfinished.csv"
    return File(visit.source.file_name(name), csv_text(getattr(result, table)))
