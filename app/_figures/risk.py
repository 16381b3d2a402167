"""Risk through a walk forward, and a spectrum before and after cleaning."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    MP,
    VIOLET,
    Figure,
    axis,
    faded,
    figure,
    line,
    points,
    positions,
)
from factorscope.app._wording import RISK_NAMES, risk_unit
from factorscope.core._base import Floats
from factorscope.core._laws import AR1Law
from factorscope.core._runs import CLEANED, RiskResult


def risk_figure(result: RiskResult, rival: str) -> Figure:
    """The cleaned matrix and one other, by the date of each refit."""
    dates, traces = positions(result.held.index), []
    for name, colour in {rival: DATA, CLEANED: VIOLET}.items():
        rows = result.by_refit.xs(name, level="estimator")
        for column, style in (("realised", {"width": 2.2}), ("predicted", {"dash": "dot"})):
            label = f"{RISK_NAMES[name]}, {column}"
            mode = "lines" if len(dates) > 2 else "lines+markers"
            traces.append(line(label, dates, rows[column], style | {"color": colour}, mode=mode))
    dated = isinstance(result.held.index, pd.DatetimeIndex)
    return figure(
        traces,
        xaxis=axis("Date of the refit" if dated else "Row of the refit", showgrid=False),
        yaxis=axis(
            f"Risk {risk_unit(result)}", rangemode="tozero", tickformat="~%", hoverformat=".2%"
        ),
        hovermode="x unified",
    )


def cleaning_figure(sample: Floats, cleaned: Floats, n_obs: int) -> Figure:
    """Falling eigenvalues of two correlation matrices. A log axis cannot show those at zero."""
    shown = sample[sample > 1e-9]
    count = len(cleaned)
    low, high = AR1Law(0.0, count / (n_obs - 1)).support
    bottom = max(min(shown[-1], cleaned[-1]), 1e-3) / 1.5
    low, ends = max(low, bottom), [0, count + 1]
    band = line("Pure noise", [*ends, *ends[::-1]], [low, low, high, high], {"width": 0})
    band |= {"fill": "toself", "fillcolor": faded(MP, 0.13), "hoverinfo": "skip"}
    size = 7 if count < 100 else 5
    marks = [
        points(name, list(range(1, len(values) + 1)), values, {"color": colour, "size": size})
        for name, values, colour in (("Sample", shown, DATA), ("Cleaned", cleaned, VIOLET))
    ]
    span = np.log10([bottom, 1.5 * max(sample[0], cleaned[0], high)]).tolist()
    return figure(
        [band, *marks],
        xaxis=axis("Rank", showgrid=False, range=[-0.015 * count, count + 1]),
        yaxis=axis("Eigenvalue", type="log", range=span, dtick=1, hoverformat=".3f"),
        hovermode="x unified",
    )
