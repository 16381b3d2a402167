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
from factorscope.core._panels import row_dates

_GAP = 0.04
# Wide enough for any tick, so that figures above one another share their time axis.
MARGINS = {"l": 68, "r": 26, "b": 44}


@dataclass(frozen=True, eq=False)
class Curve:
    """`windowed` curves have a point a window, whose date may not be that under the pointer."""

    name: str
    values: pd.Series
    style: dict[str, Any]
    format: str = ".2f"
    windowed: bool = False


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
    indexes = [curve.values.index for strip in strips for curve in strip.curves]
    time = time_axis(span, *indexes) | {
        "fixedrange": False,
        "anchor": f"y{len(strips)}" if stacked and len(strips) > 1 else "y",
        "spikemode": "across",
        "spikethickness": -2,
        "spikecolor": DATA,
    }
    return figure(
        traces,
        xaxis=time,
        hovermode="x unified",
        hoversubplots="axis",
        hoverdistance=40,
        dragmode="zoom",
        showlegend=False,
        margin=MARGINS | {"t": 30 if events else 8},
        # The zoom outlives each redraw of a running job.
        uirevision=str(positions(span)),
        **landmarks(events),
        **layout,
    )


def on_an_axis(index: pd.Index) -> pd.Index:
    """Any labels as dates or numbers."""
    dates = row_dates(index)
    if dates is not None and not dates.hasnans:
        return dates
    return index if index.dtype.kind in "iuf" else pd.RangeIndex(len(index))


def time_axis(span: pd.Index, *drawn: pd.Index) -> dict[str, Any]:
    """The axis from the first place in `span` to the last, for marks at the places `drawn`."""
    ends, dated = positions(span), isinstance(span, pd.DatetimeIndex)
    timed = dated and not all(index.is_normalized for index in (span, *drawn))
    return axis(
        "Last date of the window" if dated else "Last row of the window",
        type="date" if dated else "linear",
        range=ends if ends[0] != ends[-1] else None,
        hoverformat="%Y-%m-%d" + " %H:%M:%S" * timed if dated else "d",
    )


def landmarks(events: Mapping[str, str], y: int = 1) -> dict[str, Any]:
    """A layout's `shapes` and `annotations` for these named days, whose names stand on `y`."""
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    upright["line"] = {"color": DATA, "width": 1, "dash": "dot"}
    tag = {"yref": "paper", "yanchor": "bottom", "font": {"size": 11}}
    return {
        "shapes": [upright | {"x0": day, "x1": day} for day in events],
        # Two rows of names, so that neighbours do not collide.
        "annotations": [
            label(name, day, y, yshift=13 * (i % 2), **tag)
            for i, (day, name) in enumerate(events.items())
        ],
    }


def _stacked(strips: list[Strip]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    unit = (1 - _GAP * (len(strips) - 1)) / sum(strip.weight for strip in strips)
    traces, layout, top = [], {}, 1.0
    for i, strip in enumerate(strips):
        number = str(i + 1) if i else ""
        domain = [max(top - unit * strip.weight, 0), top]
        top = domain[0] - _GAP
        # Without autorange, plotly would keep the rescaled plot's fixed range after a switch.
        own = axis(plain(strip.title), domain=domain, anchor="x", autorange=True)
        own["nticks"] = round(1 + 1.7 * strip.weight)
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
    return traces, {"yaxis": axis("Each from lowest to highest", range=[-0.03, 1.03])}


def _trace(curve: Curve, values: pd.Series, hover: str) -> dict[str, Any]:
    trace = line(plain(curve.name), positions(values.index), values, curve.style)
    if len(values) < 40:
        trace |= {"mode": "lines+markers", "marker": {"size": 5}}
    return trace | {"hovertemplate": hover + " (window to %{x})" * curve.windowed}
