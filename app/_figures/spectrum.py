"""The histogram of residual eigenvalues under its laws.

A drag redraws it dozens of times, so it has one pair of axes, fixed margins and no shapes.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from factorscope.app._figures.frame import Frame
from factorscope.app._figures.style import (
    AID,
    DATA,
    FACTOR,
    LAW,
    MP,
    MUTED,
    Figure,
    axis,
    bars,
    faded,
    figure,
    label,
    line,
    numbers,
    points,
)
from factorscope.core._base import Floats
from factorscope.core._laws import Family
from factorscope.core._spectra import Overlay, outlines

Trace = dict[str, Any]
LAW_LINE: Trace = {"color": LAW, "width": 3}
_MP_LINE: Trace = {"color": MP, "width": 2.2, "dash": "dash"}
_FAR_LISTED = 7
_UNLISTED: Trace = {"showlegend": False, "cliponaxis": False}
_GUIDE: Trace = {"hoverinfo": "skip", "meta": AID}


def spectrum_figure(
    shown: Overlay,
    frame: Frame,
    *,
    law_name: str | None = "FRV law",
    chance: Floats | None = None,
    marks: Mapping[str, float] | None = None,
    size: int = 13,
) -> Figure:
    """Bars, laws with their edges, and a pin for each spike.

    Args:
        law_name: None leaves only Marchenko–Pastur.
        chance: (draws, eigenvalues) spectra simulated from the fit, drawn as a 90% band.
        marks: Eigenvalues to point at, by name.
    """
    traces = backdrop(shown.eigenvalues, shown.mp, frame, chance)
    if law_name:
        traces += law_traces(law_name, shown.law, LAW_LINE, frame)
    edge = (shown.law if law_name else shown.mp).high[0]
    traces.append(pins(shown.eigenvalues[shown.eigenvalues > edge], frame))
    notes = [
        label(name, float(frame.place(x)), 0.2, yref="paper", showarrow=True, ax=0, ay=-36)
        | {"arrowcolor": MUTED, "arrowhead": 2}
        for name, x in (marks or {}).items()
    ]
    return {"data": traces, "layout": spectrum_layout(frame, size) | {"annotations": notes}}


def spectrum_layout(frame: Frame, size: int = 13) -> dict[str, Any]:
    title = "Density per decade" if frame.log_x else "Density"
    y = axis(title, range=[0, frame.top], automargin=False, nticks=6)
    if frame.log_y:
        y |= {"type": "log", "range": numbers(np.log10([frame.floor, frame.top])), "dtick": 1}
    x = axis("Eigenvalue λ", range=numbers(frame.edges[[0, -1]]), automargin=False, nticks=9)
    x |= {"showgrid": False, "ticks": "outside"}
    if frame.log_x:
        decades = np.arange(-3, 6)
        x |= {"tickvals": decades.tolist(), "ticktext": [f"{10.0**k:g}" for k in decades]}
    margin = {"l": round(4.2 * size), "r": 14, "t": 8, "b": round(3.5 * size), "autoexpand": False}
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"}
    legend |= {"itemclick": False, "itemdoubleclick": False}
    layout: dict[str, Any] = figure([], size, xaxis=x, yaxis=y, margin=margin, legend=legend)[
        "layout"
    ]
    return layout | ({"meta": {"csv": {"x": "log10 of eigenvalue λ"}}} if frame.log_x else {})


def backdrop(eigenvalues: Floats, mp: Family, frame: Frame, chance: Floats | None) -> list[Trace]:
    """Everything that b does not move."""
    density = _density(eigenvalues, frame)
    traces = [_histogram(eigenvalues, density, frame)]
    if chance is not None:
        traces.append(_band(chance, frame))
    traces += law_traces("Marchenko–Pastur", mp, _MP_LINE, frame)
    return (
        traces + _far(eigenvalues, frame) + _too_tall(density, frame) + _unseen(eigenvalues, frame)
    )


def placed(laws: Family, frame: Frame) -> tuple[Floats, Floats]:
    """The outlines of laws on the frame's axes."""
    x, y = outlines(laws, 128 if frame.log_x else 80)
    return frame.place(x), y * x * np.log(10) if frame.log_x else y


def law_traces(name: str, law: Family, style: Trace, frame: Frame) -> list[Trace]:
    """A law's curve, and a dotted line on each of its edges."""
    x, y = (row[0] for row in placed(law, frame))
    low, high = numbers(x[[0, -1]])
    rise = [frame.floor, frame.height(0.14), np.nan, frame.floor, frame.height(0.14)]
    dotted = {"color": style["color"], "width": 1.5, "dash": "dot"}
    return [
        line(name, numbers(x), np.clip(y, *frame.reach), style, hoverinfo="skip"),
        line("Edges", [low, low, None, high, high], rise, dotted, showlegend=False, **_GUIDE),
    ]


def pins(spikes: Floats, frame: Frame) -> Trace:
    """A pin for each of these that the axis reaches. With none, the legend has no entry."""
    values, height = spikes[spikes <= frame.end], frame.height(0.1)
    stem = {"type": "constant", "symmetric": False, "value": 0, "valueminus": height - frame.floor}
    return points(
        "Spikes",
        numbers(frame.place(values)),
        np.full(values.size, height),
        {"color": FACTOR, "size": 8},
        error_y=stem | {"color": FACTOR, "width": 0, "thickness": 1.5},
        hovertext=[f"λ = {value:.4g}" for value in values],
        hoverinfo="text",
        visible=bool(values.size),
        meta={"csv": {"y": []}},
    )


def _density(eigenvalues: Floats, frame: Frame) -> Floats:
    """The atom at zero counts in the total but lies in no bin, as in the laws' densities."""
    counts = np.histogram(frame.place(eigenvalues[eigenvalues > 0]), frame.edges)[0]
    return counts / (eigenvalues.size * np.diff(frame.edges))


def _histogram(eigenvalues: Floats, density: Floats, frame: Frame) -> Trace:
    edges, hover = frame.edges, "%{customdata} in this bin, density %{y:.3g}"
    counts = (density * np.diff(edges) * eigenvalues.size).round().astype(int).tolist()
    trace = bars(numbers((edges[1:] + edges[:-1]) / 2), numbers(density), faded(DATA, 0.6), hover)
    return trace | {"name": "Eigenvalues", "width": 0.9 * np.diff(edges)[0], "customdata": counts}


def _band(spectra: Floats, frame: Frame) -> Trace:
    low, high = np.quantile([_density(spectrum, frame) for spectrum in spectra], [0.05, 0.95], 0)
    steps = np.repeat(frame.edges, 2)[1:-1]
    outline = np.maximum(np.r_[np.repeat(high, 2), np.repeat(low, 2)[::-1]], frame.floor)
    fill = {"fill": "toself", "fillcolor": faded(LAW, 0.16), "hoverinfo": "skip"}
    x = numbers(np.r_[steps, steps[::-1]])
    return line("By chance (90%)", x, outline, {"width": 0}, legendrank=2000, **fill)


def _far(eigenvalues: Floats, frame: Frame) -> list[Trace]:
    """Eigenvalues beyond the axis, as arrows up its end with their values."""
    values = eigenvalues[eigenvalues > frame.end]
    if not values.size:
        return []
    texts = [f"λ = {value:,.{int(value < 100)}f} " for value in values[:_FAR_LISTED]]
    if values.size > _FAR_LISTED:
        texts[-1] = f"{values.size - _FAR_LISTED + 1} more "
    heights = [frame.height(0.2 + 0.055 * k) for k in range(len(texts))][::-1]
    arrow = {"color": FACTOR, "size": 10, "symbol": "triangle-right"}
    look: Trace = {"mode": "markers+text", "textposition": "middle left"}
    look["textfont"] = {"color": FACTOR}
    look["meta"] = {"csv": {"x": numbers(frame.place(values)), "y": [], "text": []}}
    x = numbers(frame.edges[-1:]) * len(texts)
    return [
        points("Far spikes", x, heights, arrow, text=texts, hoverinfo="skip", **_UNLISTED) | look
    ]


def _too_tall(density: Floats, frame: Frame) -> list[Trace]:
    tall = density > frame.top
    if not tall.any():
        return []
    x = numbers((frame.edges[1:] + frame.edges[:-1])[tall] / 2)
    text = [f"This bar reaches {value:.3g}" for value in density[tall]]
    marker = {"symbol": "triangle-up", "color": MUTED, "size": 9}
    y = np.full(tall.sum(), frame.top)
    return [
        points("Cut off", x, y, marker, hovertext=text, hoverinfo="text", meta=AID, **_UNLISTED)
    ]


def _unseen(eigenvalues: Floats, frame: Frame) -> list[Trace]:
    """The atom at zero, and on a log axis what lies before its start."""
    zeros = float((eigenvalues == 0).mean())
    below = float((eigenvalues < frame.left).mean()) - zeros if frame.log_x else 0.0
    texts = [f" {zeros:.0%} are exactly 0"] * (zeros >= 0.005)
    texts += [f" {below:.0%} lie below {frame.left:g}"] * (below >= 0.005)
    if not texts:
        return []
    # The words stand clear of the law's peak, which is near zero.
    x = numbers(frame.edges[[0, 0, 0 if frame.log_x else len(frame.edges) // 16]])
    stem = {"color": MUTED, "width": 0 if frame.log_x else 2}
    look = {"mode": "lines+text", "text": ["", "", "<br>".join(texts)]}
    look["textposition"] = "middle right" if len(texts) == 1 else "bottom right"
    y = [frame.floor, *[frame.height(0.96)] * 2]
    return [line("Atom at zero", x, y, stem, **_GUIDE, **_UNLISTED) | look]
