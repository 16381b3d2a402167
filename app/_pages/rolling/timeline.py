"""The rolling page's main figure, and the job behind it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from dash import Output, dcc, html, no_update, set_props

from factorscope.app._components import (
    Gate,
    JobBar,
    callback,
    explained,
    export_marks,
    graph,
    ink,
    keyed,
    notices,
    period_rows,
    row,
    stat,
    visit_of,
)
from factorscope.app._figures import (
    MARKET_COLOURS,
    Strip,
    rolling_strips,
    timeline_figure,
    with_period,
)
from factorscope.app._pages.rolling import market
from factorscope.app._pages.rolling.settings import (
    LAYOUTS,
    SELECTION_BAR,
    SETTINGS,
    SLOW_COUNTS,
    RollingSettings,
    read_settings,
)
from factorscope.app._services import Progress, Visit
from factorscope.app._wording import in_page_words, signed
from factorscope.core._simulation import SimulatedDataset

TIMELINE = Gate("rolling", SETTINGS, [name for name in SETTINGS.fields if name != "track"])
BAR = JobBar("rolling", "windows", TIMELINE)


def stats() -> html.Div:
    return TIMELINE.region(id="rolling-stats", kind="stats instant")


def layout() -> html.Div:
    return TIMELINE.region(
        row(row(id="timeline-key", kind="keys"), BAR.layout(), kind="row apart"),
        graph("timeline", "tall", tools=True),
        kind="instant",
        id="rolling-history",
    )


@callback(
    Output("timeline", "figure"),
    Output("timeline-key", "children"),
    Output("rolling-stats", "children"),
    Output("rolling-notes", "children"),
    Output("rolling-market", "children"),
    Output("rolling-csv", "children"),
    TIMELINE.input,
)
def draw(asked: Any) -> Any:
    visit = visit_of(asked)
    with BAR.stopping_on_error(visit):
        settings = read_settings(visit)
    progress = visit.jobs.follow(BAR.kind, settings.run_key, visit.tab, settings.run)
    if not BAR.show(visit, progress, *_stage(progress, settings)):
        return no_update
    table, dataset = progress.run.table(progress.rows), settings.source.dataset
    span = settings.span
    series = market.market_series(dataset, span)
    stacked = visit.choice("layout", "stacked", LAYOUTS) == "stacked"
    strips = _strips(table, settings, series)
    doubts = progress.run.doubts(progress.rows)
    set_props("rolling-history", export_marks(settings, settings.about))
    set_props("rolling-history", {"style": {"--strips": len(strips)}})
    figure = timeline_figure(strips, span, market.crises(dataset, span), stacked)
    return (
        with_period(figure, dataset.returns.index, period_rows(visit)),
        [keyed(explained(curve.name), curve.style) for strip in strips for curve in strip.curves],
        _stats(table, settings, series),
        notices(in_page_words(doubts)),
        _market_notes(visit, series),
        "Results (CSV)" if progress.state == "done" else "So far (CSV)",
    )


def _windows(visit: Visit) -> tuple[range, int]:
    settings = read_settings(visit)
    return settings.ends, settings.window_rows


SELECTION_BAR.follow("timeline", _windows)


def _stage(progress: Progress, settings: RollingSettings) -> tuple[tuple[int, int], str]:
    """The windows done and their number in the pass under way, and what that pass is."""
    count, done = len(settings.ends), len(progress.rows)
    place = min(done // count, len(settings.counts))
    doing = SLOW_COUNTS[settings.counts[place - 1]] if place else "Coarse to fine"
    return (done - place * count, count), f"{doing}."


def _strips(
    table: pd.DataFrame, settings: RollingSettings, series: dict[str, pd.Series]
) -> list[Strip]:
    if isinstance(dataset := settings.source.dataset, SimulatedDataset):
        table = table.assign(true_b=dataset.true_b.rolling(settings.window_rows).mean())
    fear = {name: series[name] for name in list(series)[:1] if market.is_fear(name)}
    levels = {name: values for name, values in series.items() if name not in fear}
    return rolling_strips(table, [*settings.columns, "true_b"], fear, levels)


def _stats(
    table: pd.DataFrame, settings: RollingSettings, series: dict[str, pd.Series]
) -> list[html.Div]:
    fitted = table.dropna(subset="p")
    if fitted.empty:
        return []

    def span(column: str, shown: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(shown, fitted[column].agg(["min", "max"]))))

    stats = [
        stat("Factors p̂", span("p", "{:.0f}".format), "", "factor"),
        stat("Bulk width b̂", span("b", "{:.2f}".format), "", "law"),
        stat("Measured lag-1", span("lag1", signed), "b̂ is memory only if these agree", "measured"),
    ]
    levels = settings.source.dataset.market
    for name in list(series)[:1]:
        assert levels is not None
        level = levels.rename(columns=str)[name]
        on_day, mean = market.correlations(
            table["b"], level, settings.rows.index, settings.window_rows
        )
        if np.isfinite(on_day):
            meaning = f"{signed(mean)} with its mean over the window" if np.isfinite(mean) else ""
            title = ["Correlation of ", ink("b̂", "law"), " with ", ink(name, "mp")]
            stats.append(stat(title, signed(on_day), meaning))
    return stats


def _market_notes(visit: Visit, series: dict[str, pd.Series]) -> list[html.P]:
    most, note = len(MARKET_COLOURS), list[Any]()
    if len(series) > most:
        note = [f"{most} of {len(series)} market series are drawn."]
    elif not isinstance(visit.source.returns.index, pd.DatetimeIndex):
        note = ["This panel has no dates, so no market series can stand beside it."]
    elif not series:
        how = "There are no market series for these dates. To see SPX and VIX here, add their file"
        page = dcc.Link("the Data page", href=visit.link("/data"))
        note = [f"{how} on ", page, ", or start the server with --market FILE."]
    return notices([note] * bool(note), "plain")
