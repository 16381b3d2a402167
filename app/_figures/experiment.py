"""One panel of a Monte Carlo experiment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    LAW,
    MEASURED,
    METHOD_LINES,
    MUTED,
    Figure,
    axis,
    figure,
    line,
    numbers,
    points,
)
from factorscope.app._wording import METHOD_NAMES
from factorscope.core._runs import Axis

AXIS_NAMES = {
    "n_series": "Series, and rows",
    "inverse_snr": "Noise over signal",
    "weak_std": "Size of the weak factors",
}
_MEASURES = {"mean_p": "Mean count, p̂", "mean_b": "Mean memory, b̂", "rmse": "Error of the count"}
_B_LINES: dict[str, dict[str, Any]] = {
    "sd": {"color": LAW, "width": 3},
    "edge": {"color": MEASURED},
}


def experiment_figure(
    rows: pd.DataFrame,
    x: Axis,
    measure: str,
    methods: Sequence[str],
    span: tuple[float, float],
    truth: float | None = None,
    paper: Sequence[float] = (),
) -> Figure:
    """`rows` are the results of one panel, and `paper` the printed values along x."""
    styles = _B_LINES if measure == "mean_b" else METHOD_LINES
    traces: list[dict[str, Any]] = []
    # Ours is drawn last, on top.
    for method in reversed([name for name in styles if name in methods]):
        own = rows[rows["method"] == method]
        errors = {"array": numbers(1.96 * own[f"{measure}_se"]), "thickness": 1, "width": 2}
        trace = line(METHOD_NAMES[method], own[x[0]].tolist(), own[measure], styles[method])
        traces.append(trace | {"mode": "lines+markers", "marker": {"size": 4}, "error_y": errors})
    if len(paper):
        marker = {"symbol": "diamond-open", "size": 10, "color": MUTED, "line": {"width": 1.8}}
        traces.append(points("Yeo and Papanicolaou", list(x[1]), paper, marker))
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": truth, "y1": truth}
    level |= {"line": {"color": MUTED, "width": 1, "dash": "dash"}, "layer": "below"}
    reach = np.array([x[1][0], x[1][-1]]) + 0.05 * np.ptp(x[1]) * np.array([-1, 1])
    return figure(
        traces,
        12,
        showlegend=False,
        hovermode="x unified",
        shapes=[] if truth is None else [level],
        xaxis=axis(AXIS_NAMES[x[0]], range=numbers(reach), showgrid=False, ticks="outside"),
        yaxis=axis(_MEASURES[measure], range=numbers(span), hoverformat=".3f"),
    )
