"""Which series have data when, and what a period costs in series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    FACTOR,
    GOLD,
    Figure,
    axis,
    faded,
    figure,
    line,
    plain,
    points,
    positions,
)
from factorscope.core._panels import Period

_BANDS, _PERIODS = 100, 160


def coverage_figure(returns: pd.DataFrame) -> Figure:
    """Neighbouring series and rows are pooled, with the fullest series on top."""
    present = returns.notna().to_numpy()
    order = np.argsort(-present.sum(axis=0), kind="stable")
    periods = _starts(len(returns), _PERIODS)
    bands = _starts(len(order), _BANDS)
    counts = np.add.reduceat(present, periods, axis=0, dtype=np.int32)[:, order]
    counts = np.add.reduceat(counts, bands, axis=1)
    widths = np.diff(bands, append=len(order))
    shares = counts / np.outer(np.diff(periods, append=len(returns)), widths)
    names = [
        plain(returns.columns[order[first]]) + (f" and {width - 1} more" if width > 1 else "")
        for first, width in zip(bands, widths, strict=True)
    ]
    heat = {
        "type": "heatmap",
        "x": positions(returns.index[periods]),
        "y": (bands + 1).tolist(),
        "z": (np.floor(shares.T * 500) / 500).tolist(),
        "text": [[name] * len(periods) for name in names],
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, GOLD], [0.999, faded(GOLD, 0.45)], [1, faded(DATA, 0.3)]],
        "showscale": False,
        "hovertemplate": "%{text}<br>from %{x}: %{z:.1%} present<extra></extra>",
    }
    return figure(
        [heat],
        xaxis=axis(
            "Date" if isinstance(returns.index, pd.DatetimeIndex) else "Row", showgrid=False
        ),
        yaxis=axis("Series", autorange="reversed", showgrid=False, dtick=max(len(order) // 4, 1)),
    )


def trade_figure(trade: Sequence[Period], marked: Period) -> Figure:
    """Complete series against rows, for each period that no other beats on both."""
    steps = line(
        "Periods",
        [period.n_rows for period in trade],
        [period.n_series for period in trade],
        {"color": DATA, "shape": "hv"},
        mode="lines+markers",
        text=[f"{period.start} to {period.end}<br>{period}" for period in trade],
        hovertemplate="%{text}<extra></extra>",
    )
    marker = {"color": FACTOR, "size": 12}
    mark = points("Most data", [marked.n_rows], [marked.n_series], marker, hoverinfo="skip")
    return figure(
        [steps, mark],
        xaxis=axis("Rows in the period", rangemode="tozero"),
        yaxis=axis("Complete series", rangemode="tozero"),
        showlegend=False,
    )


def _starts(count: int, most: int) -> np.ndarray:
    return np.arange(0, count, -(-count // most))
