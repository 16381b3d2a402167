"""Risk through a walk forward, and a spectrum before and after cleaning."""

import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    VIOLET,
    Figure,
    axis,
    figure,
    line,
    points,
    positions,
)
from factorscope.app._wording import RISK_NAMES, risk_unit
from factorscope.core._base import Floats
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


def cleaning_figure(sample: Floats, cleaned: Floats) -> Figure:
    """Falling eigenvalues of two correlation matrices. A log axis cannot show those at zero."""
    size = 7 if len(cleaned) < 100 else 5
    marks = [
        points(name, list(range(1, len(values) + 1)), values, {"color": colour, "size": size})
        for name, values, colour in (
            ("Sample", sample[sample > 1e-9], DATA),
            ("Cleaned", cleaned, VIOLET),
        )
    ]
    return figure(
        marks,
        xaxis=axis("Rank", showgrid=False),
        yaxis=axis("Eigenvalue", type="log", dtick=1, tickformat="~g", hoverformat=".3g"),
        hovermode="x unified",
    )
