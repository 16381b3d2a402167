"""What factors leave: of the correlation matrix, and of one series."""

from base64 import b64encode

import numpy as np
import pandas as pd

from factorscope.app._figures.factor import growth_figure
from factorscope.app._figures.style import (
    DATA,
    FACTOR,
    LAW,
    MEASURED,
    MP,
    Figure,
    axis,
    bars,
    clipped,
    faded,
    figure,
    line,
    numbers,
    plain,
    positions,
)

# A side of more cells than this would have less than a pixel for each.
MOST_CELLS = 450
_MOST_NAMED = 40
# Clear at zero, so that the page shows through in either theme.
_SCALE = [[0, MP], [0.25, faded(MP, 0.7)], [0.5, faded(MP, 0)]]
_SCALE += [[0.5, faded(LAW, 0)], [0.75, faded(LAW, 0.7)], [1, LAW]]


def matrix_figure(correlation: pd.DataFrame) -> Figure:
    count = len(correlation)
    kept = np.linspace(0, count - 1, min(count, MOST_CELLS)).astype(int)
    percent = np.round(100 * correlation.to_numpy()[np.ix_(kept, kept)]).astype(np.int8)
    cells = {
        "dtype": "i1",
        "bdata": b64encode(percent.tobytes()).decode(),
        "shape": f"{kept.size}, {kept.size}",
    }
    names = [plain(name) for name in correlation.index[kept]]
    bar = {"tickvals": [-100, -50, 0, 50, 100], "ticktext": ["−1", "−0.5", "0", "0.5", "1"]}
    heat = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": cells,
        "zmin": -100,
        "zmax": 100,
        "colorscale": _SCALE,
        "colorbar": bar | {"thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{x} and %{y}<br>correlation %{z}%<extra></extra>",
    }
    side: Figure = {"type": "category", "visible": False, "fixedrange": True, "constrain": "domain"}
    if count <= _MOST_NAMED:
        # Plotly leaves out some names where they would touch.
        short = {plain(name): plain(clipped(name, 14)) for name in correlation.index}
        side |= axis(visible=True, showgrid=False, ticks="", labelalias=short)
        side["tickfont"] = {"size": 10}
    return figure(
        [heat],
        margin={"l": 0, "r": 0, "t": 4, "b": 4},
        xaxis=side | {"constraintoward": "left", "tickangle": -90},
        yaxis=side | {"autorange": "reversed", "scaleanchor": "x", "constraintoward": "top"},
    )


def loadings_figure(shown: pd.Series) -> Figure:
    """Correlations by name. Each needs about 17 px of height."""
    places = list(range(len(shown)))
    colours = [FACTOR if value > 0 else DATA for value in shown]
    trace = bars(numbers(shown), places, colours, "%{hovertext}: %{x:.2f}", orientation="h")
    trace |= {"width": 0.65, "hovertext": [plain(name) for name in shown.index]}
    names = [plain(clipped(name, 26)) + " " for name in shown.index]
    return figure(
        [trace],
        12,
        margin={"l": 8, "r": 12, "t": 4, "b": 24},
        xaxis=axis(range=[min([-0.1, *(1.1 * shown)]), 1], zeroline=True),
        yaxis=axis(autorange="reversed", showgrid=False, tickvals=places, ticktext=names),
    )


def path_figure(residual: pd.Series, returns: bool) -> Figure:
    """Returns are summed. Other data need not add up to anything, and is shown as it is."""
    if returns:
        return growth_figure(residual, "Summed residual", DATA)
    trace = line("Residual", positions(residual.index), residual, {"color": DATA, "width": 1.2})
    return figure([trace], 12, xaxis=axis(showgrid=False), yaxis=axis("Residual", zeroline=True))


def residual_lags_figure(autocorrelation: pd.Series, n_obs: int) -> Figure:
    chance = 1.96 / np.sqrt(n_obs)
    lags = autocorrelation.index.tolist()
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -chance, "y1": chance}
    band |= {"fillcolor": faded(DATA, 0.2), "line": {"width": 0}, "layer": "below"}
    reach = max(2 * chance, 1.1 * autocorrelation.abs().max())
    return figure(
        [bars(lags, numbers(autocorrelation), MEASURED, "lag %{x}: %{y:+.3f}")],
        12,
        shapes=[band],
        xaxis=axis("Lag, in rows", dtick=1, showgrid=False),
        yaxis=axis(range=numbers([-reach, reach]), zeroline=True),
    )
