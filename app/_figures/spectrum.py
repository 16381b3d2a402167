"""The histogram of residual eigenvalues under its laws."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from factorscope.app._figures.frame import Frame
from factorscope.app._figures.style import (
    DATA,
    FACTOR,
    LAW,
    MP,
    MUTED,
    Figure,
    axis,
    faded,
    figure,
    label,
    line,
    numbers,
    points,
)
from factorscope.core._base import Floats
from factorscope.core._laws import Family
from factorscope.core._spectra import Overlay, support_points

Trace = dict[str, Any]
_BULK_DOMAIN, _SPIKE_DOMAIN = [0, 0.82], [0.86, 1]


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
    density = _density(shown.eigenvalues, frame)
    floor = frame.top / 2000 if frame.log_y else 0.0
    dashed: Trace = {"color": MP, "width": 2.2, "dash": "dash"}
    laws = [("Marchenko–Pastur", shown.mp, dashed)]
    if law_name:
        laws.append((law_name, shown.law, {"color": LAW, "width": 3}))
    traces = [_bars(shown.eigenvalues, density, frame)]
    if chance is not None:
        traces.append(_band(chance, frame, floor))
    traces += [_curve(name, law, style, frame, floor) for name, law, style in laws]
    traces += _spikes(shown.eigenvalues, laws[-1][1].high[0], frame, floor)
    traces += _too_tall(density, frame)
    shapes = [shape for _, law, style in laws for shape in _edges(law, style["color"], frame)]
    notes = [
        label(name, _place(x, frame), 0.2, yref="paper", showarrow=True, ax=0, ay=-36)
        | {"arrowcolor": MUTED, "arrowhead": 2}
        for name, x in (marks or {}).items()
    ]
    below = float((shown.eigenvalues < frame.left).mean()) - shown.zeros if frame.log_x else 0.0
    unseen = [f"Atom: {shown.zeros:.0%} are exactly 0"] * (shown.zeros >= 0.005)
    unseen += [f"{below:.0%} lie below {frame.left:g}"] * (below >= 0.005)
    if unseen:
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "align": "left"}
        notes.append(label("<br>".join(unseen), 0.04, 0.98, yanchor="top", **corner))
    if shown.zeros and not frame.log_x:
        marker = {"symbol": "triangle-up", "size": [0, 12], "color": MUTED, "opacity": 1}
        atom = line("Atom at zero", [0, 0], [floor, 0.94 * frame.top], {"color": MUTED, "width": 3})
        hover = {"hovertemplate": f"{shown.zeros:.1%} of the eigenvalues are 0<extra></extra>"}
        traces.append(
            atom
            | hover
            | {"mode": "lines+markers", "marker": marker}
            | {"showlegend": False, "cliponaxis": False}
        )
    return figure(traces, size, shapes=shapes, annotations=notes, **_axes(frame, floor))


def _place(x: Any, frame: Frame) -> Any:
    return np.log10(np.maximum(x, 1e-300)) if frame.log_x else x


def _density(eigenvalues: Floats, frame: Frame) -> Floats:
    """The atom at zero counts in the total but lies in no bin, as in the laws' densities."""
    counts = np.histogram(_place(eigenvalues[eigenvalues > 0], frame), frame.edges)[0]
    return counts / (eigenvalues.size * np.diff(frame.edges))


def _bars(eigenvalues: Floats, density: Floats, frame: Frame) -> Trace:
    edges = frame.edges
    bounds = 10**edges if frame.log_x else edges
    counts = (density * np.diff(edges) * eigenvalues.size).round()
    return {
        "type": "bar",
        "name": "Eigenvalues",
        "x": numbers((edges[1:] + edges[:-1]) / 2),
        "y": numbers(density),
        "width": 0.9 * (edges[1] - edges[0]),
        "marker": {"color": faded(DATA, 0.6)},
        "hovertext": [
            f"{count:.0f} from {low:.3g} to {high:.3g}"
            for count, low, high in zip(counts, bounds, bounds[1:], strict=False)
        ],
        "hoverinfo": "text",
    }


def _band(spectra: Floats, frame: Frame, floor: float) -> Trace:
    low, high = np.quantile([_density(spectrum, frame) for spectrum in spectra], [0.05, 0.95], 0)
    steps = np.repeat(frame.edges, 2)[1:-1]
    outline = np.maximum(np.r_[np.repeat(high, 2), np.repeat(low, 2)[::-1]], floor)
    fill = {"fill": "toself", "fillcolor": faded(LAW, 0.16), "hoverinfo": "skip"}
    x = numbers(np.r_[steps, steps[::-1]])
    return line("By chance (90%)", x, outline, {"width": 0}, legendrank=2000, **fill)


def _curve(name: str, law: Family, style: Trace, frame: Frame, floor: float) -> Trace:
    x = support_points(law)
    # A law far wider than the frame would leave the visible part with too few points.
    visible = 10**frame.edges if frame.log_x else frame.edges
    x = np.union1d(x[x > 0], visible[(visible > x[0]) & (visible < x[-1])])
    y = law.pdf(x)[0] * (x * np.log(10) if frame.log_x else 1)
    y = np.clip(y, floor / 2, 20 * frame.top)
    return line(name, numbers(_place(x, frame)), y, style, hoverinfo="skip")


def _edges(law: Family, colour: str, frame: Frame) -> list[Trace]:
    style = {"type": "line", "yref": "paper", "y0": 0, "y1": 0.16}
    style["line"] = {"color": colour, "width": 1.5, "dash": "dot"}
    places = [float(_place(edge[0], frame)) for edge in (law.low, law.high)]
    return [style | {"x0": x, "x1": x} for x in places if frame.edges[0] <= x <= frame.edges[-1]]


def _spikes(eigenvalues: Floats, edge: float, frame: Frame, floor: float) -> list[Trace]:
    """A pin for each eigenvalue past the law's edge. Those past the frame get their own axis."""
    height = 8 * floor if frame.log_y else 0.1 * frame.top
    far = eigenvalues > (frame.right if frame.split else np.inf)
    traces = []
    for chosen, name in (((eigenvalues > edge) & ~far, "x"), (far, "x2")):
        values = eigenvalues[chosen]
        stem = {"type": "constant", "symmetric": False, "value": 0, "valueminus": height - floor}
        traces.append(
            points(
                "Spikes",
                numbers(_place(values, frame)) or [None],
                np.full(values.size, height) if values.size else [np.nan],
                {"color": FACTOR, "size": 8},
                error_y=stem | {"color": FACTOR, "width": 0, "thickness": 1.5},
                hovertext=[f"λ = {value:.4g}" for value in values],
                hoverinfo="text",
                xaxis=name,
                cliponaxis=False,
                legendgroup="spikes",
                showlegend=name == "x",
            )
        )
    return traces if frame.split else traces[:1]


def _too_tall(density: Floats, frame: Frame) -> list[Trace]:
    tall = density > frame.top
    if not tall.any():
        return []
    x = numbers((frame.edges[1:] + frame.edges[:-1])[tall] / 2)
    text = [f"This bar reaches {value:.3g}" for value in density[tall]]
    marker = {"symbol": "triangle-up", "color": MUTED, "size": 9}
    extra = {"hovertext": text, "hoverinfo": "text", "showlegend": False, "cliponaxis": False}
    return [points("Cut off", x, np.full(tall.sum(), frame.top), marker, **extra)]


def _axes(frame: Frame, floor: float) -> dict[str, Any]:
    y = axis("Density per decade" if frame.log_x else "Density", range=[0, frame.top])
    if frame.log_y:
        y |= {"type": "log", "range": numbers(np.log10([floor, frame.top])), "dtick": 1}
    x = axis("Eigenvalue λ", range=numbers(frame.edges[[0, -1]]), showgrid=False, ticks="outside")
    decades = np.arange(-3, 6)
    if frame.log_x:
        ticks = {"tickvals": decades.tolist(), "ticktext": [f"{10.0**k:g}" for k in decades]}
        return {"xaxis": x | ticks, "yaxis": y}
    if not frame.split:
        return {"xaxis": x, "yaxis": y}
    span = numbers(np.log10([frame.right, 1.1 * frame.largest]))
    far = axis("Far spikes", type="log", range=span, domain=_SPIKE_DOMAIN, ticks="outside")
    ends = [
        v for v in np.outer(10.0**decades, [1, 3]).ravel() if 2 * frame.right <= v <= frame.largest
    ]
    # Two labels at most, a decade or more apart, fit this axis on a phone.
    marked = ends[:1] + [v for v in ends[-1:] if v >= 10 * ends[0]]
    far |= {"tickvals": marked, "tickangle": 0, "anchor": "y"}
    return {"xaxis": x | {"domain": _BULK_DOMAIN}, "xaxis2": far, "yaxis": y}
