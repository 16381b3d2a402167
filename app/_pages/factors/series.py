"""One series: what moves it, and what is left of it."""

from typing import Any

import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    Gate,
    callback,
    caption,
    graph,
    notices,
    question,
    row,
    stat,
    visit_of,
)
from factorscope.app._figures import loadings_figure, path_figure, residual_lags_figure
from factorscope.app._pages.factors.leftovers import correlations_of, pairs_table
from factorscope.app._pages.factors.settings import SETTINGS, WINDOW, chosen_series, factors_of
from factorscope.app._wording import counted, signed
from factorscope.core._diagnostics import one_series
from factorscope.core._panels import why_not_returns

SERIES = Gate("factors-one", SETTINGS, (*WINDOW, "rotation", "series"), lazy=True)


def layout() -> html.Details:
    plots = [
        html.Div([html.H3(title), graph(f"factors-{name}", "small")])
        for name, title in (
            ("loadings", "Its correlation with each factor"),
            ("path", "What the factors leave of it"),
            ("lags", "That residual's autocorrelation"),
        )
    ]
    pairs = html.Div(
        [html.H3("The series whose residuals are closest"), html.Div(id="factors-near")]
    )
    return question(
        "What moves one series?",
        html.Div(id="factors-one-instead"),
        row(id="factors-one-stats", kind="stats"),
        row(*plots, pairs, kind="pair", id="factors-one-plots"),
        caption(
            "The band is where 95% of the autocorrelations of noise without memory would fall."
        ),
        gate=SERIES,
        hint="Its loadings, and its residual",
        open=True,
    )


@callback(
    Output("factors-one-instead", "children"),
    Output("factors-one-plots", "style"),
    Output("factors-one-stats", "children"),
    *(Output(f"factors-{name}", "figure") for name in ("loadings", "path", "lags")),
    Output("factors-near", "children"),
    SERIES.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    found = factors_of(visit)
    rows, members = found.window.rows, found.vectors[0].members
    column, absent = chosen_series(visit, found)
    hint = "the main series of the first factor; click or find another" * (column is None)
    column = int(rows.columns.get_indexer(members.index[:1])[0]) if column is None else column
    ticker, own = rows.columns[column], one_series(found.window.components, found.p, column)
    name = members["name"][ticker]
    stats = [
        stat("Series" if name == str(ticker) else name, str(ticker), hint),
        stat(
            "R²",
            f"{own.r_squared:.0%}",
            f"of its variance, by {counted(found.p, 'factor')}",
            "factor",
        ),
        stat("Residual lag-1", signed(own.autocorrelation[1]), "0 is no memory", "measured"),
    ]
    loadings = {found.title(k): found.vectors[k].loadings[ticker] for k in range(found.p)}
    return (
        notices([f"{absent} Until then, this shows {ticker}."] * bool(absent)),
        {"--bars": found.p},
        stats,
        loadings_figure(pd.Series(loadings, dtype=float)),
        path_figure(
            pd.Series(own.residual, rows.index), (not why_not_returns(visit.source.dataset))
        ),
        residual_lags_figure(own.autocorrelation, len(rows)),
        pairs_table(correlations_of(found.window, found.p).closest_pairs(6, ticker), members),
    )
