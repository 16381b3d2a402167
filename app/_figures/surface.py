"""How the fit was found: the divergence surface, and the scree plot."""

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    AID,
    DATA,
    FACTOR,
    LAW,
    Figure,
    axis,
    figure,
    line,
    numbers,
    points,
)
from factorscope.core._estimators import FitResult


def surface_figure(result: FitResult, point: tuple[int, float] | None = None) -> Figure:
    surface = result.surface
    values = np.maximum(surface.to_numpy(), 1e-6)
    decades = np.arange(-6, 1)
    heat = {
        "type": "heatmap",
        "x": surface.columns.tolist(),
        "y": surface.index.tolist(),
        "z": np.log10(values).round(3).tolist(),
        "customdata": values.round(5).tolist(),
        "colorscale": "Cividis",
        "reversescale": True,
        "colorbar": {
            "tickvals": decades.tolist(),
            "ticktext": [f"{10.0**k:.{-k}f}" for k in decades],
            "title": {"text": "Divergence (nats)", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hovertemplate": "p = %{y}, b = %{x:.2f}<br>divergence %{customdata:.5f}<extra></extra>",
    }
    # Clicks go through the markers to the cell below.
    through = {"hoverinfo": "skip", "cliponaxis": False, "meta": AID}
    star = {"symbol": "star", "size": 14, "color": LAW, "line": {"color": "#fff", "width": 1}}
    traces = [heat, points("Best fit", [result.b], [result.p], star, **through)]
    if point:
        ring = {"symbol": "circle-open", "size": 22, "color": FACTOR, "line": {"width": 3}}
        traces.append(points("Sliders", [point[1]], [point[0]], ring, **through))
    return figure(
        traces,
        showlegend=True,
        xaxis=axis("b", range=[-0.005, 0.955], showgrid=False),
        yaxis=axis(
            "Factors removed, p",
            range=[-0.5, result.max_factors + 0.5],
            dtick=1 if result.max_factors < 10 else 5,
            showgrid=False,
        ),
    )


def scree_figure(eigenvalues: pd.Series, p: int) -> Figure:
    values = eigenvalues.iloc[: max(30, p + 10)]
    values = values[values > 1e-9]
    hover = "Component %{x}: λ = %{y:.3g}<br>%{customdata:.1%} of the variance<extra></extra>"
    traces = [
        points(
            name,
            part.index.tolist(),
            part,
            {"color": colour, "size": 8},
            customdata=numbers(part / eigenvalues.sum()),
            hovertemplate=hover,
        )
        for name, part, colour in (
            ("Removed", values.iloc[:p], FACTOR),
            ("Left in", values.iloc[p:], DATA),
        )
        if len(part)
    ]
    span = np.log10([values.iloc[-1], values.iloc[0]]) + np.array([-0.08, 0.08])
    ticks = np.outer(10.0 ** np.arange(-3, 5), [1, 2, 5]).ravel().tolist()
    return figure(
        traces,
        showlegend=True,
        xaxis=axis("Component", range=[0, len(values) + 1], showgrid=False),
        yaxis=axis("Eigenvalue", type="log", range=numbers(span), tickvals=ticks),
    )


def with_slider_line(over_p: Figure, p: int) -> Figure:
    """A figure with p along its x axis, and as its last trace a line where the slider stands."""
    style = {"color": FACTOR, "width": 1.5, "dash": "dash"}
    marker = line("Slider", [p, p], [0, 1], style, yaxis="y3", hoverinfo="skip", meta=AID)
    hidden = axis(range=[0, 1], overlaying="y", visible=False)
    return {"data": [*over_p["data"], marker], "layout": over_p["layout"] | {"yaxis3": hidden}}
