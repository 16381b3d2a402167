"""What a dataset holds: its size, the reader's notes, its gaps and its first rows."""

from typing import Any

import pandas as pd
from dash import html

from factorscope.app._components import caption, graph, ink, row, stat, table
from factorscope.app._figures import coverage_figure, trade_figure
from factorscope.app._pages.data.edits import action
from factorscope.core._base import listed, row_label
from factorscope.core._panels import Dataset, Note, Period, PeriodChoice, choose_period

_MOST_PERIODS = 5


def stats(dataset: Dataset) -> list[html.Div]:
    returns = dataset.returns
    (t, n), missing = returns.shape, int(returns.isna().to_numpy().sum())
    share = f"{missing / returns.size:.1%}" if 1000 * missing >= returns.size else "< 0.1%"
    market = "" if dataset.market is None else listed(dataset.market.columns, 3)
    return [
        stat("Series", f"{n:,}", f"{dataset.frequency or ''} {dataset.words.values}".strip()),
        stat("Rows", f"{t:,}", f"{row_label(returns.index[0])} to {row_label(returns.index[-1])}"),
        stat("Missing", share, "of all cells") if missing else stat("Missing", "None", "no gaps"),
        stat("Market series", "Yes" if market else "None", market),
        stat("Sectors", "None" if dataset.sectors is None else dataset.sectors["sector"].nunique()),
    ]


def note(note: Note, advice: str) -> html.Li:
    parts: list[Any] = [html.P(f"{note.finding} {advice}".strip())]
    if not all(item in note.text for item in note.items):
        every = html.P(listed(note.items, 500, " · "), className="caption")
        parts.append(html.Details([html.Summary("Which"), every]))
    return html.Li([html.Span(note.kind, className=f"tag {note.kind}"), html.Div(parts)])


def first_rows(dataset: Dataset) -> html.Div:
    corner = dataset.returns.iloc[:5, :8]
    rows = [
        [row_label(label), *("" if value != value else f"{value:.5f}" for value in values)]
        for label, *values in corner.itertuples()
    ]
    return table([f"First {dataset.words.values}", *map(str, corner.columns)], rows)


def gaps(returns: pd.DataFrame, kept: str) -> list[Any]:
    """Where data is missing and what each period would keep. Nothing for a complete panel.

    Args:
        returns: Every row, whichever period is kept.
        kept: The setting `period`.
    """
    if not returns.isna().to_numpy().any():
        return []
    choice = choose_period(returns)
    where = html.Div(
        [
            graph("coverage", "low", coverage_figure(returns)),
            caption("Gold marks where data is missing. The fullest series are on top."),
        ]
    )
    lead = "Unless told to fit through the gaps, a fit takes only the series that have none."
    whole = (
        f"On all {len(returns):,} rows that is {choice.whole.n_series:,} of {returns.shape[1]:,}."
    )
    if len({choice.whole, *choice.trade}) == 1:
        return [html.H3("Gaps"), html.P(f"{lead} {whole}"), where]
    fullest = max(choice.trade, key=lambda period: period.size)
    trade = html.Div(
        [
            graph("period-trade", "low", trade_figure(choice.trade, fullest)),
            caption(
                "Each point is the longest period that so many series cover. ",
                ink("Green", "factor"),
                " keeps the most data.",
            ),
        ]
    )
    rows = [
        _period_row(
            period,
            "" if period == choice.whole else f"{period.start}/{period.end}",
            kept,
            period == fullest,
        )
        for period in _some_periods(choice, fullest)
    ]
    best = "No shorter period keeps more data."
    if fullest != choice.whole:
        best = f"The most data lies between {fullest.start} and {fullest.end}: {fullest}."
    return [
        html.H3("A longer period, or more series?"),
        html.P(f"{lead} {whole} {best}"),
        row(where, trade, kind="pair"),
        table(["Period", "Rows", "Complete series", "Values", "Choose"], rows, "periods"),
    ]


def _some_periods(choice: PeriodChoice, fullest: Period) -> list[Period]:
    trade = choice.trade
    last = len(trade) - 1
    spread = [trade[round(step * last / (_MOST_PERIODS - 2))] for step in range(_MOST_PERIODS - 1)]
    return sorted({choice.whole, *spread, fullest}, key=lambda period: -period.n_rows)


def _period_row(period: Period, setting: str, kept: str, fullest: bool) -> list[Any]:
    ends = [end.replace("T", " ") for end in (period.start, period.end)]
    span: list[Any] = [html.Time(ends[0]), " to ", html.Time(ends[1])]
    if fullest:
        span.append(html.Span("most data", className="tag"))
    keep: Any = action("Keep", period=setting)
    if setting == kept:
        keep = html.Strong("Kept", className="ink factor")
    return [span, f"{period.n_rows:,}", f"{period.n_series:,}", f"{period.size:,}", keep]
