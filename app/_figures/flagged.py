"""One series' prices, with its flagged moves."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    LAW,
    MP,
    Figure,
    axis,
    figure,
    line,
    points,
    positions,
)
from factorscope.core._panels import Move

# Rows shown on each side of the flags.
_AROUND = 40


def flagged_figure(
    returns: pd.Series, moves: Sequence[Move], masked: Collection[Move], logs: bool = False
) -> Figure:
    """The prices are rebuilt from the returns, which with `logs` are log returns."""
    starts = returns.index.get_indexer(pd.Index([move.dates[0] for move in moves]))
    returns = returns.iloc[max(starts.min() - _AROUND, 0) : starts.max() + _AROUND]
    steps = returns if logs else np.log1p(returns.clip(lower=-1 + 1e-6))
    prices = 100 * np.exp(steps.cumsum())
    # A line that answers the pointer would take the clicks from the marks on it.
    x = positions(returns.index)
    traces = [line("As read", x, prices, {"color": DATA, "width": 1.3}, hoverinfo="skip")]
    if gone := [date for move in masked for date in move.dates]:
        mended = 100 * np.exp(steps.mask(steps.index.isin(gone), 0).cumsum())
        traces.append(line("With the masks", x, mended, {"color": MP}, hoverinfo="skip"))
    for name, marker in (
        ("Kept", {"color": LAW, "size": 10}),
        ("Masked", {"color": MP, "size": 10, "symbol": "circle-open", "line": {"width": 2}}),
    ):
        if own := [move for move in moves if (move in masked) == (name == "Masked")]:
            at = pd.Index([move.dates[0] for move in own])
            trace = points(name, positions(at), prices.loc[at], marker)
            trace["text"] = [f"{move.reason}, {move.size:+.0%}" for move in own]
            trace["customdata"] = [move.name for move in own]
            traces.append(trace | {"hovertemplate": "%{x}: %{text}<extra></extra>"})
    # Plotly would label every digit of a decade, one over the other.
    ticks: dict[str, Any] = {"dtick": "D2"} if 4 < prices.max() / prices.min() < 300 else {}
    dated = isinstance(returns.index, pd.DatetimeIndex)
    return figure(
        traces,
        xaxis=axis("Date" if dated else "Row", showgrid=False, fixedrange=False),
        yaxis=axis("Price, from 100", type="log", tickformat=".3~r", **ticks),
        dragmode="zoom",
        hovermode="closest",
        uirevision=moves[0].name,
    )
