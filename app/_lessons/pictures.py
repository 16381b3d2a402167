"""The figures that only the lessons draw. Their axes hold still while a dial moves."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures import Figure, matrix_figure, style
from factorscope.core._base import Floats

Trace = dict[str, Any]
_COLOURS = (style.MP, style.LAW)
_RIGHT: Trace = {"xaxis": "x2", "yaxis": "y2"}
_GUIDE: Trace = {"hoverinfo": "skip", "showlegend": False, "meta": style.AID}
_THICK: Trace = {"color": style.FACTOR, "width": 3}


def prices_figure(returns: Floats, size: int) -> Figure:
    """Two prices, beside each day's pair of returns."""
    prices = 100 * np.cumprod(np.vstack([[1, 1], 1 + returns]), axis=0)
    days = list(range(len(prices)))
    traces = [
        style.line(f"Stock {name}", days, path.round(1), {"color": colour, "width": 2.2})
        for name, path, colour in zip("AB", prices.T, _COLOURS, strict=False)
    ]
    a, b = 100 * returns.T
    traces.append(_cloud("Days", a, b) | _RIGHT)
    percent = {"range": [-3.9, 3.9], "ticksuffix": "%", "zeroline": True, "dtick": 2}
    reach = [min(65, prices.min() - 5), max(145, prices.max() + 5)]
    axes = [("Day", {"range": [0, days[-1]]}), ("Price", {"range": reach})]
    return _pair(traces, size, *axes, ("Return of A", percent), ("Return of B", percent))


def sectors_figure(correlation: Floats, sectors: tuple[str, ...], size: int) -> Figure:
    each = len(correlation) // len(sectors)
    names = [f"{sector} {k + 1}" for sector in sectors for k in range(each)]
    traces = matrix_figure(pd.DataFrame(correlation, names, names))["data"]
    side: Trace = {"type": "category", "constrain": "domain", "showgrid": False}
    side |= {"tickvals": names[each // 2 :: each], "ticktext": sectors}
    return style.figure(
        traces,
        size,
        margin={"l": 4 * size, "r": 12, "t": 4, "b": 2 * size},
        xaxis=style.axis(**side),
        yaxis=style.axis(**side, autorange="reversed", scaleanchor="x"),
    )


def loading_figure(factor: Floats, stock: Floats, loading: float, size: int) -> Figure:
    """A stock against its factor with the guessed line, beside what that line leaves."""
    ends, span = np.array([-3.5, 3.5]), {"ticksuffix": "%", "zeroline": True, "dtick": 2}
    traces = [
        _cloud("Stock", factor, stock),
        style.line("Loading × factor", ends.tolist(), loading * ends, _THICK),
        _cloud("Residual", factor, stock - loading * factor) | _RIGHT,
    ]
    x, y = span | {"range": ends.tolist()}, span | {"range": [-5.5, 5.5]}
    axes = [("The factor's return", x), ("The stock's return", y)]
    return _pair(traces, size, *axes, ("The factor's return", x), ("The residual", y))


def direction_figure(z: Floats, angle: int, variances: Floats, size: int) -> Figure:
    """A cloud with a line through it, beside the variance at each whole degree of that line."""
    x, y = np.outer([np.cos(np.radians(angle)), np.sin(np.radians(angle))], [-5, 5])
    angles = list(range(0, 181, 5))
    curve = style.line("Variance", angles, variances[angles].round(3), {"color": style.DATA})
    dot = {"color": style.FACTOR, "size": size}
    traces = [
        _cloud("Days", *z.T),
        style.line("Your direction", style.numbers(x, 3), y, _THICK, hoverinfo="skip"),
        curve | _RIGHT | {"showlegend": False},
        style.points("Yours", [angle], [variances[angle]], dot, cliponaxis=False) | _RIGHT | _GUIDE,
    ]
    span = {"range": [-3.5, 3.5], "zeroline": True, "dtick": 2, "constrain": "domain"}
    return _pair(
        traces,
        size,
        ("Stock A, scaled", span),
        ("Stock B, scaled", span | {"scaleanchor": "x"}),
        ("Direction", {"range": [-8, 196], "tickvals": [45, 135], "ticktext": ["45°", "135°"]}),
        ("Variance along it", {"range": [0, 2.05]}),
    )


def promise_figure(promised: Floats, delivered: Floats, k: int, size: int) -> Figure:
    """Both risks by the number of factors, from 0."""
    counts, hover = list(range(len(promised))), "%{y:.1%} at a count of %{x}<extra></extra>"
    traces = [
        style.line(name, counts, risk.round(4), {"color": colour, "width": 3}, hovertemplate=hover)
        for name, risk, colour in (
            ("Promised", promised, style.MP),
            ("Delivered", delivered, style.LAW),
        )
    ]
    gap = [promised[k], delivered[k]]
    traces.append(style.line("Your count", [k, k], gap, _THICK, mode="lines+markers") | _GUIDE)
    traces[-1]["marker"] = {"size": 0.7 * size}
    return style.figure(
        traces,
        size,
        xaxis=style.axis("Factors in the model", range=[-1, counts[-1] + 1], showgrid=False),
        yaxis=style.axis("Risk a year", range=[0, 1.08 * delivered.max()], tickformat=".0%"),
    )


def lives_figure(strength: pd.DataFrame, window: pd.Index, span: pd.Index, size: int) -> Figure:
    """Each factor's share of the variance, in grey if it is always there. `window` is shaded."""
    dates, top = style.positions(strength.index), 1.1 * float(strength.max().max())
    first, last = style.positions(window[[0, -1]])
    shade = style.line("Window", [first, first, last, last], [0, top, top, 0], {"width": 0})
    traces = [shade | _GUIDE | {"fill": "toself", "fillcolor": style.faded(style.DATA, 0.22)}]
    colours = cycle(_COLOURS)
    for name, shares in strength.items():
        steady = bool(shares.notna().all())
        line = {"color": style.DATA} if steady else {"color": next(colours), "width": 4}
        traces.append(style.line(str(name), dates, shares.round(4), line, showlegend=not steady))
    return style.figure(
        traces,
        size,
        xaxis=style.axis("A window's last day", range=style.positions(span[[0, -1]])),
        yaxis=style.axis("Share of the variance", range=[0, top], tickformat=".0%"),
    )


def _cloud(name: str, x: Floats, y: Floats) -> Trace:
    marker = {"color": style.faded(style.DATA, 0.7), "size": 6}
    return style.points(name, x.round(2).tolist(), y.round(2), marker, showlegend=False)


def _pair(traces: list[Trace], size: int, *axes: tuple[str, Trace]) -> Figure:
    """Two plots side by side. `axes` are each title and its settings: x, y, and the right pair."""
    x, y, x2, y2 = (style.axis(title, tickangle=0, **settings) for title, settings in axes)
    return style.figure(
        traces,
        size,
        showlegend=True,
        xaxis=x | {"domain": [0, 0.48]},
        yaxis=y,
        xaxis2=x2 | {"domain": [0.52, 1], "anchor": "y2"},
        yaxis2=y2 | {"anchor": "x2", "side": "right"},
    )
