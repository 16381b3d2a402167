"""A fit on the days that it saw, beside the same fit on days that it did not."""

from factorscope.app._figures.style import (
    AID,
    DATA,
    FACTOR,
    MEASURED,
    Figure,
    axis,
    figure,
    line,
    numbers,
    points,
)
from factorscope.core._base import Floats


def seen_and_unseen_figure(seen: Floats, unseen: Floats | None, guess: int, size: int) -> Figure:
    """Both are R² by the number of factors, from 0."""
    curves = [("Days that it saw", seen, DATA)]
    if unseen is not None:
        curves.append(("Held-out days", unseen, MEASURED))
    k = list(range(len(seen)))
    hover = "%{y:.1%} at a count of %{x}<extra></extra>"
    traces = [
        line(name, k, r2, {"color": colour, "width": 3}, mode="lines+markers", hovertemplate=hover)
        for name, r2, colour in curves
    ]
    ring = {"symbol": "circle-open", "size": 1.3 * size, "color": FACTOR, "line": {"width": 3}}
    # As the factors near the number of series, held-out R² falls without bound.
    low = 0 if unseen is None else max(min(unseen.min(), 0), -0.25 * seen[-1])
    at = [max(r2[guess], low) for _, r2, _ in curves]
    traces.append(points("Your count", [guess] * len(at), at, ring, hoverinfo="skip", meta=AID))
    return figure(
        traces,
        size,
        showlegend=True,
        xaxis=axis("Factors", range=[-0.7, k[-1] + 0.7], showgrid=False),
        yaxis=axis("R²", range=numbers([low - 0.03, 1.08 * seen[-1]]), tickformat=".0%"),
    )
