"""A rolling run beside the market, on one time axis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    Figure,
    axis,
    figure,
    label,
    line,
    numbers,
    plain,
    positions,
)

_GAP = 0.035


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    values: pd.Series
    style: dict[str, Any]
    format: str = ".2f"


@dataclass(frozen=True, eq=False)
class Strip:
    """Curves that share a scale.

    Attributes:
        weight: Its share of the height.
        backdrop: Whether it fades where all strips share one plot.
        include: Values that the scale reaches, whatever the curves do. In one plot, only a
            backdrop's scale does.
    """

    title: str
    curves: list[Curve]
    weight: float = 1.0
    axis: dict[str, Any] = field(default_factory=dict)
    backdrop: bool = False
    include: tuple[float, ...] = ()


def timeline_figure(
    strips: list[Strip],
    span: pd.Index,
    events: Mapping[str, str] = {},
    stacked: bool = True,
) -> Figure:
    """`span` holds the first and last place on the time axis."""
    traces, layout = _stacked(strips) if stacked else _rescaled(strips)
    ends = positions(span)
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    dotted = {"line": {"color": DATA, "width": 1, "dash": "dot"}}
    shapes = [upright | dotted | {"x0": day, "x1": day} for day in events]
    tag = {"yref": "paper", "yanchor": "bottom", "font": {"size": 11}}
    # Three rows of names, so that neighbours do not collide.
    notes = [
        label(name, day, 1, yshift=13 * (i % 3), **tag)
        for i, (day, name) in enumerate(events.items())
    ]
    dated = isinstance(span, pd.DatetimeIndex)
    indexes = [curve.values.index for strip in strips for curve in strip.curves]
    timed = dated and not all(index.is_normalized for index in (span, *indexes))
    time = axis(
        "Last date of the window" if dated else "Last row of the window",
        type="date" if dated else "linear",
        range=ends if ends[0] != ends[-1] else None,
        fixedrange=False,
        anchor=f"y{len(strips)}" if stacked and len(strips) > 1 else "y",
        hoverformat="%Y-%m-%d" + " %H:%M:%S" * timed if dated else "d",
        spikemode="across",
        spikethickness=-2,
        spikecolor=DATA,
    )
    return figure(
        traces,
        xaxis=time,
        shapes=shapes,
        annotations=notes,
        hovermode="x unified",
        hoversubplots="axis",
        hoverdistance=40,
        dragmode="zoom",
        showlegend=False,
        margin={"l": 56, "r": 26, "t": 44 if events else 8, "b": 44},
        # The zoom outlives each redraw of a running job.
        uirevision=str(ends),
        **layout,
    )


def _stacked(strips: list[Strip]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    unit = (1 - _GAP * (len(strips) - 1)) / sum(strip.weight for strip in strips)
    traces, layout, top = [], {}, 1.0
    for i, strip in enumerate(strips):
        number = str(i + 1) if i else ""
        domain = [max(top - unit * strip.weight, 0), top]
        top = domain[0] - _GAP
        # Without autorange, plotly would keep the rescaled plot's fixed range after a switch.
        own = axis(plain(strip.title), domain=domain, anchor="x", autorange=True)
        own["nticks"] = round(1 + 2.4 * strip.weight)
        if strip.include:
            own["autorangeoptions"] = {"include": list(strip.include)}
        layout[f"yaxis{number}"] = own | strip.axis
        # The first curve is the main one, so it is drawn last.
        for curve in reversed(strip.curves):
            hover = f"%{{y:{curve.format}}}"
            traces.append(_trace(curve, curve.values, hover) | {"yaxis": f"y{number}"})
    return traces, layout


def _rescaled(strips: list[Strip]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    traces = []
    for strip in sorted(strips, key=lambda strip: strip.backdrop)[::-1]:
        # Curves that shared a scale still do, so that they stay comparable.
        values = [curve.values.to_numpy(float) for curve in strip.curves]
        every = pd.Series(np.concatenate([*values, strip.include * strip.backdrop]))
        low, width = every.min(), every.max() - every.min()
        opacity = 0.5 if strip.backdrop else 1
        for curve in strip.curves:
            scaled = (curve.values - low) / width if width else curve.values * 0 + 0.5
            trace = _trace(curve, scaled, f"%{{customdata:{curve.format}}}")
            traces.append(trace | {"customdata": numbers(curve.values), "opacity": opacity})
    return traces, {
        "yaxis": axis("Each scale, from its lowest to its highest", range=[-0.03, 1.03])
    }


def _trace(curve: Curve, values: pd.Series, hover: str) -> dict[str, Any]:
    trace = line(plain(curve.name), positions(values.index), values, curve.style)
    if len(values) < 40:
        trace |= {"mode": "lines+markers", "marker": {"size": 5}}
    return trace | {"hovertemplate": hover}
