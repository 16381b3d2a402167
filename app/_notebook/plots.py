"""The pages' figures as plotly's own objects."""

from functools import singledispatch
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from factorscope.app._figures import (
    Figure,
    frame_for,
    frequency_figure,
    held_out_figure,
    loadings_figure,
    ranking_figure,
    record_figure,
    risk_figure,
    rolling_figure,
    scree_figure,
    shares_figure,
    spectrum_figure,
    style,
    surrogates_figure,
    tracks_figure,
)
from factorscope.core._base import InputError
from factorscope.core._diagnostics import Assessment, Eigenvector, Eigenvectors, Explanation
from factorscope.core._estimators import EdgeTest, FitResult
from factorscope.core._portfolio import PortfolioRisk
from factorscope.core._runs import Bootstrap, CovarianceComparison, NoiseRanking, RollingFits
from factorscope.core._spectra import Remainder
from factorscope.core._tracks import FactorChanges, FactorHistory


def plot_rolling(table: pd.DataFrame) -> go.Figure:
    """Draw b̂, the measured autocorrelation and p̂ through time, as the page `/rolling` does.

    Args:
        table: The result of `rolling`, or any part or copy of it that has `p`, `b` and `lag1`.

    Returns:
        A plotly figure.

    Example:
        >>> import factorscope as fs
        >>> table = fs.rolling(fs.simulate_panel(60, 120, p=3, seed=1), window=80, step=20)
        >>> "b̂" in [trace.name for trace in fs.plot_rolling(table.iloc[1:]).data]
        True
    """
    if not isinstance(table, pd.DataFrame) or not {"p", "b", "lag1"} <= set(table) or table.empty:
        raise InputError(
            "This is not a table of rolling fits, with the columns p, b and lag1. "
            "Give the result of rolling(returns)."
        )
    return plot_result(RollingFits(table))


def plot_result(result: object) -> go.Figure:
    """What `.plot()` returns."""
    figure = _figure(result)
    height = 560 if isinstance(result, RollingFits) else figure["layout"].get("height", 440)
    # No template, as on the pages: the colours are made for light and dark alike.
    return (
        go.Figure(figure)
        .update_layout(template="none", height=height, dragmode="zoom")
        .update_xaxes(fixedrange=False)
        .update_yaxes(fixedrange=False)
    )


@singledispatch
def _figure(result: Any) -> Figure:
    raise TypeError(f"{type(result).__name__} has no figure")


@_figure.register
def _(result: FitResult) -> Figure:
    shown = Remainder(result._components, result.p, result.noise, result.recipe).at(result.b)
    return spectrum_figure(shown, frame_for(result._components))


_figure.register(FactorHistory, tracks_figure)
_figure.register(Assessment, held_out_figure)
_figure.register(Explanation, surrogates_figure)


@_figure.register
def _(result: Bootstrap) -> Figure:
    return frequency_figure(result.p_frequency, result.p)


@_figure.register
def _(result: EdgeTest) -> Figure:
    values = pd.Series(result.eigenvalues)
    return scree_figure(values.set_axis(values.index + 1), result.p)


@_figure.register
def _(result: Eigenvector) -> Figure:
    return loadings_figure(result.loadings.head(20))


@_figure.register
def _(result: Eigenvectors) -> Figure:
    shares = pd.DataFrame({"Share": [f.share for f in result]}, [f.name for f in result])
    return ranking_figure(shares, [style.FACTOR], "Share of the variance", ".1%")


@_figure.register
def _(result: FactorChanges) -> Figure:
    shares = result.table.set_index("name")[["before", "after"]].rename(columns=str.title)
    return ranking_figure(shares, [style.DATA, style.FACTOR], "Share of the variance", ".1%")


@_figure.register
def _(result: NoiseRanking) -> Figure:
    return ranking_figure(
        result.table[["score"]], [style.LAW], "Score: the lowest fits best", ".5f"
    )


@_figure.register
def _(result: RollingFits) -> Figure:
    return rolling_figure(result.table)


@_figure.register
def _(result: CovarianceComparison) -> Figure:
    return risk_figure(result, "sample")


@_figure.register
def _(result: PortfolioRisk) -> Figure:
    """The record, and to its left the shares."""
    both, shares = record_figure(result), shares_figure(result)
    both["data"].append(shares["data"][0] | {"xaxis": "x2", "yaxis": "y2", "showlegend": False})
    both["layout"]["xaxis"]["domain"] = [0.42, 1]
    both["layout"]["xaxis2"] = shares["layout"]["xaxis"] | {"domain": [0, 0.3], "anchor": "y2"}
    both["layout"]["xaxis2"] |= {"visible": True, "tickformat": "~%"}
    both["layout"]["yaxis2"] = shares["layout"]["yaxis"] | {"anchor": "x2"}
    both["layout"] |= {"hovermode": "closest", "legend": both["layout"]["legend"] | {"x": 0.42}}
    return both
