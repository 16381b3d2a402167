"""The rolling page's main figure, and the job behind it."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from dash import html

from factorscope.app._components import JobBar, ink, keyed, notices, stat
from factorscope.app._figures import Curve, Strip, style, timeline_figure
from factorscope.app._pages.rolling import market
from factorscope.app._pages.rolling.moment import chosen_end
from factorscope.app._pages.rolling.settings import Settings, read_settings
from factorscope.app._services import File, Reply, Visit
from factorscope.app._wording import METHOD_NAMES, in_page_words, signed
from factorscope.core._runs import rolling_csv
from factorscope.core._simulation import SimulatedDataset

BAR = JobBar("rolling", "windows")
LAYOUTS = {"stacked": "Stacked", "rescaled": "One plot"}
_MARKET_COLOURS = (style.MP, style.DATA, style.SKY, style.VIOLET)
_OTHER_COUNTS = {
    "edge": ["edge"],
    "others": ["bic3", "ed", "er"],
    "more": ["gr", "ic1", "ic2", "ic3"],
}


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    progress = visit.jobs.follow(BAR.kind, settings.key, visit.tab, settings.run)
    count, done = len(settings.ends), len(progress.rows)
    second = done > count and progress.state != "done"
    reply = BAR.reply(
        progress,
        (done - count if second else min(done, count), count),
        "Edge test." if second else "Coarse to fine.",
    )
    if reply.again and reply.seen == visit.text("seen"):
        return reply
    table, dataset = progress.run.table(progress.rows), settings.source.dataset
    span = settings.rows.index[[settings.window - 1, -1]]
    series = market.market_series(dataset, span)
    stacked = visit.choice("layout", "stacked", LAYOUTS) == "stacked"
    chosen = style.positions(settings.ends[[chosen_end(visit, settings)]])[0]
    strips = _strips(table, settings, series)
    figure = timeline_figure(strips, span, market.crises(dataset, span), chosen, stacked)
    doubts = in_page_words(progress.run.doubts(table))
    reply.props |= {
        "timeline": {"figure": figure},
        "timeline-key": {"children": [keyed(c.name, c.style) for s in strips for c in s.curves]},
        "rolling-stats": {"children": _stats(table, settings, series)},
        "rolling-notes": {"children": notices(doubts) + _market_notes(visit, series)},
        "rolling-csv": {"children": "Results (CSV)" if done >= count else "Results so far (CSV)"},
    }
    return reply


def results(visit: Visit) -> File:
    settings = read_settings(visit)
    progress = BAR.held(visit, settings.key)
    name = "rolling.csv" if progress.state == "done" else "rolling-unfinished.csv"
    return File(settings.source.file_name(name), rolling_csv(progress.run.table(progress.rows)))


def _strips(table: pd.DataFrame, settings: Settings, series: dict[str, pd.Series]) -> list[Strip]:
    extras, dataset = settings.extras, settings.source.dataset
    widths = [Curve("b̂", table["b"], {"color": style.LAW, "width": 2.6}, ".3f")]
    for extra, name, column, look in (
        ("steady", "b̂ without shared volatility", "b_without_volatility", {"color": style.GOLD}),
        ("lag1", "Measured lag-1", "lag1", {"color": style.MEASURED}),
        ("b_ind", "b_ind", "b_ind", {"color": style.MEASURED, "dash": "dot"}),
    ):
        if extra in extras:
            widths.append(Curve(name, table[column], look, ".3f"))
    if isinstance(dataset, SimulatedDataset):
        truth = dataset.true_b.rolling(settings.window).mean()[settings.ends]
        widths.append(Curve("True b", truth, {"color": style.MUTED, "dash": "dash", "width": 1.2}))

    counts = [Curve("p̂", table["p"], style.METHOD_LINES["sd"] | {"width": 2.2}, "d")]
    for extra, methods in _OTHER_COUNTS.items():
        if extra in extras:
            counts += [
                Curve(METHOD_NAMES[m], table[m], style.METHOD_LINES[m], "d") for m in methods
            ]

    levels = [
        Strip(
            name.replace("Simulated", "Sim.")[:18],
            [Curve(name, values, {"color": colour, "width": 1.3}, ",.2f")],
            backdrop=True,
        )
        for (name, values), colour in zip(series.items(), _MARKET_COLOURS, strict=False)
    ]
    fear = int(any(map(market.is_fear, series)))
    strips = [Strip("b̂", widths, 1.9), *levels[:fear]]
    strips += [Strip("p̂", counts, 1.3, {"rangemode": "tozero"}), *levels[fear:]]
    if "variance" in extras:
        shares = [
            Curve("Variance explained", table["variance_explained"], {"color": style.BROWN}, ".1%"),
            Curve(
                "Variance per factor",
                table["variance_per_factor"],
                {"color": style.BROWN, "dash": "dot"},
                ".1%",
            ),
        ]
        strips.append(Strip("Explained", shares, 1, {"tickformat": ".0%", "rangemode": "tozero"}))
    return strips


def _stats(table: pd.DataFrame, settings: Settings, series: dict[str, pd.Series]) -> list[html.Div]:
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
        on_day, mean = market.correlations(table["b"], level, settings.rows.index, settings.window)
        if np.isfinite(on_day):
            meaning = f"{signed(mean)} with its mean over the window" if np.isfinite(mean) else ""
            title = ["Correlation of ", ink("b̂", "law"), " with ", ink(name, "mp")]
            stats.append(stat(title, signed(on_day), meaning))
    return stats


def _market_notes(visit: Visit, series: dict[str, pd.Series]) -> list[html.P]:
    if len(series) > len(_MARKET_COLOURS):
        return notices(
            [f"{len(_MARKET_COLOURS)} of {len(series)} market series are drawn."], "plain"
        )
    if series:
        return []
    if not isinstance(visit.source.returns.index, pd.DatetimeIndex):
        return notices(
            ["This panel has no dates, so no market series can stand beside it."], "plain"
        )
    how = [
        "There are no market series for these dates. To see SPX and VIX here, add their file on ",
        html.A("the Data page", href=visit.link("/data")),
        ", or start the server with --market FILE.",
    ]
    return notices([how], "plain")
