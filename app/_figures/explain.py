"""What b̂ is made of."""

import numpy as np

from factorscope.app._figures.style import (
    DATA,
    LAW,
    MEASURED,
    Figure,
    axis,
    bars,
    figure,
    line,
    numbers,
)
from factorscope.core._diagnostics import Explanation

SURROGATES = (
    "Each series shifted in time keeps only its own dynamics. Signs flipped at random keep only "
    "the volatility. Each day scaled to the same variance loses the shared volatility."
)


def lags_figure(found: Explanation) -> Figure:
    measured = found.autocorrelation
    lags = measured.index.tolist()
    implied = line(
        "If b̂ were memory", lags, found.b ** np.array(lags), {"color": LAW, "width": 2.5}
    )
    implied |= {"mode": "lines+markers", "hovertemplate": "b̂ to the power %{x}: %{y:.3f}"}
    span = [min(-0.1, 1.1 * measured.min()), max(0.6, 1.1 * found.b, 1.1 * measured.max())]
    return figure(
        [bars(lags, numbers(measured), MEASURED, "lag %{x}: %{y:+.3f}", name="Measured"), implied],
        xaxis=axis("Lag, in rows", dtick=1, showgrid=False),
        yaxis=axis("Residual autocorrelation", range=span, zeroline=True),
    )


def surrogates_figure(found: Explanation) -> Figure:
    values = {
        "As they are": found.b,
        "Own dynamics only": found.b_own_dynamics,
        "Volatility only": found.b_volatility_only,
        "Shared volatility<br>removed": found.b_without_volatility,
    }
    text = [f"{value:.2f}" for value in values.values()]
    trace = bars(numbers([*values.values()]), [*values], [LAW, DATA, DATA, DATA], text=text)
    trace |= {"orientation": "h", "textposition": "outside", "cliponaxis": False}
    return figure(
        [trace | {"width": 0.55, "hoverinfo": "skip"}],
        xaxis=axis("b̂ of the residuals", range=[0, 1.05]),
        yaxis=axis(autorange="reversed", showgrid=False, ticksuffix=" "),
    )
