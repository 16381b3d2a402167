"""A factor's or a residual's cumulative return."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import FACTOR, Figure, axis, faded, figure, line, positions


def growth_figure(returns: pd.Series, title: str = "", colour: str = FACTOR) -> Figure:
    """Returns are summed, which also suits log returns."""
    total = returns.cumsum()
    # Simulated draws have deviations near 1, which no one would read as percent.
    unit = "%" if np.abs(returns).median() < 0.2 else "f"
    trace = line("Sum", positions(total.index), total, {"color": colour}, fill="tozeroy")
    trace |= {
        "fillcolor": faded(colour, 0.12),
        "hovertemplate": "%{x}: %{y:.1" + unit + "}<extra></extra>",
    }
    return figure(
        [trace],
        11,
        margin={"l": 40, "r": 6, "t": 4, "b": 22},
        xaxis=axis(showgrid=False, nticks=5),
        yaxis=axis(title, tickformat=f"~{unit}", nticks=4, zeroline=True),
    )
