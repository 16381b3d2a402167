"""How sure and how good a fit is."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    FACTOR,
    LAW,
    Figure,
    axis,
    bars,
    faded,
    figure,
    line,
    numbers,
    points,
)
from factorscope.core._base import Floats
from factorscope.core._spectra import Overlay, quantiles


def qq_figure(shown: Overlay, chance: Floats | None = None) -> Figure:
    observed = shown.eigenvalues[shown.eigenvalues > 0]
    expected = quantiles(shown.law, shown.eigenvalues.size)[: observed.size]
    traces = []
    if chance is not None:
        low, high = np.quantile(chance[:, : observed.size], [0.05, 0.95], axis=0)
        outline = numbers(np.r_[expected, expected[::-1]]), np.r_[high, low[::-1]]
        fill = {"fill": "toself", "fillcolor": faded(LAW, 0.25), "hoverinfo": "skip"}
        traces.append(line("By chance (90%)", *outline, {"width": 0}, **fill))
    ends = [0, float(expected[0])]
    hover = "law %{x:.3g}, observed %{y:.3g}<extra></extra>"
    traces += [
        line("The law", ends, ends, {"color": LAW}, hoverinfo="skip"),
        points("Eigenvalues", numbers(expected), observed, {"color": DATA}, hovertemplate=hover),
    ]
    return figure(
        traces,
        xaxis=axis("Quantile of the fitted law", rangemode="tozero"),
        yaxis=axis("Observed eigenvalue", rangemode="tozero"),
    )


def frequency_figure(frequency: pd.Series, p: int) -> Figure:
    counts = frequency.index.tolist()
    colours = [FACTOR if count == p else DATA for count in counts]
    span = [max(min(*counts, p) - 2.5, -0.5), max(*counts, p) + 2.5]
    return figure(
        [bars(counts, numbers(frequency), colours, "p̂ = %{x} in %{y:.0%} of the draws", width=0.7)],
        xaxis=axis("p̂ of a simulated panel", range=span, dtick=1, showgrid=False),
        yaxis=axis("Share of draws", range=[0, 1], tickformat=".0%"),
    )
