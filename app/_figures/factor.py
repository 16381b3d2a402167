"""One factor's cumulative return."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import FACTOR, Figure, axis, faded, figure, line, positions


def growth_figure(returns: pd.Series) -> Figure:
    """Returns are summed, which also suits log returns and changes that do not compound."""
    total = returns.cumsum()
    unit = ".0%" if np.abs(returns).max() < 1 else ".3g"
    fill = {"fill": "tozeroy", "fillcolor": faded(FACTOR, 0.12)}
    hover = {"hovertemplate": "%{x}: %{y:" + unit.replace("0%", "1%") + "}<extra></extra>"}
    return figure(
        [
            line(
                "Cumulative return",
                positions(total.index),
                total,
                {"color": FACTOR},
                **fill | hover,
            )
        ],
        11,
        margin={"l": 40, "r": 6, "t": 4, "b": 22},
        xaxis=axis(showgrid=False, nticks=5, hoverformat="%Y-%m-%d" if _dated(total) else "d"),
        yaxis=axis(tickformat=unit, nticks=4, zeroline=True),
    )


def _dated(series: pd.Series) -> bool:
    return isinstance(series.index, pd.DatetimeIndex)
