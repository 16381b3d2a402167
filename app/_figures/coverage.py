"""Which series have data when."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import DATA, GOLD, Figure, axis, figure, plain, positions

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
        "z": shares.T.round(3).tolist(),
        "text": [[name] * len(periods) for name in names],
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, GOLD], [1, DATA]],
        "showscale": False,
        "hovertemplate": "%{text}<br>from %{x}: %{z:.0%} present<extra></extra>",
    }
    return figure(
        [heat],
        xaxis=axis(
            "Date" if isinstance(returns.index, pd.DatetimeIndex) else "Row", showgrid=False
        ),
        yaxis=axis("Series", autorange="reversed", showgrid=False, dtick=max(len(order) // 4, 1)),
    )


def _starts(count: int, most: int) -> np.ndarray:
    return np.arange(0, count, -(-count // most))
