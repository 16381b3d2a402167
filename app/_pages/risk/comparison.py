"""The walk forward: its answer, its controls, its course through time and its tables."""

from typing import Any

from dash import Output, html, no_update, set_props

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
    explained,
    export_marks,
    graph,
    history_limits,
    notices,
    period_rows,
    python_lines,
    row,
    switch,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._figures import BLANK, risk_figure, with_period
from factorscope.app._pages.risk.ranking import ranking
from factorscope.app._pages.risk.settings import (
    CONTROLS,
    QUESTION,
    RUN,
    SELECTION_BAR,
    SETTINGS,
    read_settings,
)
from factorscope.app._services import Visit, csv_text
from factorscope.app._wording import (
    NO_ADVICE,
    RISK_NAMES,
    in_page_words,
    risk_method,
    risk_sentence,
    risk_title,
)
from factorscope.core._base import InputError
from factorscope.core._runs import CLEANED

WALK = Gate("risk-walk", SETTINGS, (*RUN, "rival", "from", "to"))
BAR = JobBar("risk", "refits", WALK)
_RIVALS = {name: label for name, label in RISK_NAMES.items() if name != CLEANED}
_WAITING = "Each estimator sees a window of the past, and is judged on the rows that follow."


def layout(visit: Visit) -> list[Any]:
    answer = card(
        None,
        html.Div(id="risk-ranking"),
        switch("risk-all", "Show every estimator", False),
        caption(id="risk-how"),
        html.Div(id="risk-notes"),
        gate=WALK,
    )
    return [
        html.Div(_heading(QUESTION, _WAITING), id="risk-answer"),
        row(answer, _controls(visit), kind="stage"),
        python_lines("risk-python", gate=WALK),
    ]


def _heading(title: str, lead: str) -> html.Div:
    return html.Div(
        [html.H2(title), html.P(explained(lead), className="lead")], className="heading"
    )


def through_time(visit: Visit) -> html.Section:
    rival = visit.choice("rival", "ledoit_wolf", _RIVALS)
    return card(
        "Did the predictions hold?",
        row(dropdown(CONTROLS["rival"], "Beside the cleaned matrix", rival, _RIVALS)),
        graph("risk-timeline"),
        caption(
            "Every estimator predicts at the volatility of its window, so all are late for a "
            "crisis. A dotted line that always lies low has mistaken noise for a hedge. The "
            "selected period is shaded: click or drag to move it."
        ),
        gate=WALK,
        id="risk-history",
    )


def _controls(visit: Visit) -> html.Section:
    walk = read_settings(visit)
    return card(
        None,
        row(
            entry(CONTROLS["window"], "Window", walk.window_rows, "rows", "short"),
            entry(CONTROLS["hold"], "Hold", walk.hold, "rows", "short"),
            entry(CONTROLS["max_factors"], "Cap on p", walk.cap, kind="short"),
        ),
        history_limits(visit, CONTROLS),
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
        caption(NO_ADVICE),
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
    try:
        return _progress(visit)
    except InputError as error:
        # In place of the last answer, which was to another question.
        BAR.stop(visit)
        set_props("risk-python", {"children": ""})
        return _heading(QUESTION, _WAITING), None, None, notices([str(error)]), BLANK


def _progress(visit: Visit) -> Any:
    walk, rival = read_settings(visit), visit.choice("rival", "ledoit_wolf", _RIVALS)
    if not (progress := BAR.follow(visit, walk.key, walk.run, urgent=False)):
        return no_update
    asked = f"window={walk.window_rows}, hold={walk.hold}, max_factors={walk.cap}"
    asked += walk.selection.arguments
    lines = walk.limited.python(visit.source.dataset, "history", window=False)
    lines.append(f"print(compare_covariances(history, {asked}, n_jobs=-1).table)")
    set_props(
        "risk-python", {"children": script(visit.source.origin, ["compare_covariances"], *lines)}
    )
    result = progress.run.result(progress.rows)
    if result is None:
        return _heading(QUESTION, _WAITING), None, None, None, BLANK
    history, notes = walk.history
    about = f"{history.shape[1]:,} series, windows of {walk.window_rows:,} rows."
    set_props("risk-history", export_marks(walk, about))
    return (
        _heading(risk_title(result, progress.state == "done"), risk_sentence(result)),
        ranking(result),
        explained(risk_method(result)),
        notices(in_page_words([*notes, *result.warnings]), "plain"),
        with_period(risk_figure(result, rival), visit.source.returns.index, period_rows(visit)),
    )


def _windows(visit: Visit) -> tuple[range, int]:
    walk = read_settings(visit)
    return walk.rows[walk.window_rows - 1 :: walk.hold], walk.window_rows


SELECTION_BAR.follow("risk-timeline", _windows)


@downloads("risk-csv", SETTINGS)
def summary(visit: Visit) -> File:
    return _file(visit, "risk", "table")


@downloads("risk-refits", SETTINGS)
def refits(visit: Visit) -> File:
    return _file(visit, "risk-refits", "by_refit")


def _file(visit: Visit, name: str, table: str) -> File:
    walk = read_settings(visit)
    progress, name = BAR.results(visit, walk.key, walk.run, name)
    if (result := progress.run.result(progress.rows)) is None:
        raise InputError("There are no results yet. Wait for the first refit.")
    return File(walk.file_name(name), csv_text(getattr(result, table)))
