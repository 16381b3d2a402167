"""Factors through time: a band for each, and what one of them is made of."""

from collections.abc import Mapping
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures import style
from factorscope.app._figures.style import (
    AID,
    Figure,
    axis,
    clipped,
    faded,
    figure,
    label,
    numbers,
    plain,
    points,
    positions,
)
from factorscope.app._figures.timeline import MARGINS, landmarks, on_an_axis, time_axis
from factorscope.core._base import Floats, row_label
from factorscope.core._diagnostics import EVERYTHING
from factorscope.core._tracks import FactorHistory

# Colours only tell neighbours apart: each band has its name beside it.
_COLOURS = (style.FACTOR, style.MP, style.LAW, style.VIOLET, style.GOLD, style.MEASURED)
EVENT_MARKS = {
    "appears": ("circle", "●"),
    "strengthens": ("triangle-up", "▲"),
    "flares": ("star", "★"),
    "weakens": ("triangle-down", "▼"),
    "fades": ("x", "✖"),
}
# In pixels, which are also the units of the vertical axis.
_THICKEST, _THINNEST, _LOWEST_ROW, _BETWEEN, _ALL_BANDS = 34, 2.5, 19, 4, 380
# On the page, the names stand under the controls: their width, the gap and the timeline's margin.
_NAMES_WIDTH = 320 + 16 + MARGINS["r"]
_KEY = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yref": "container"}
_NAME_LETTERS, _MEMBERS = 44, 14


def tracks_figure(
    history: FactorHistory,
    span: pd.Index | None = None,
    crises: Mapping[str, str] = {},
    chosen: str = "",
) -> Figure:
    """A band for each track, as thick as its share of the variance, with its events.

    Args:
        span: The ends of the time axis. By default, the first and last row.
        chosen: The track to set off from the others.
    """
    rows = on_an_axis(history.returns.index)
    ends = rows[history.ends]
    thickness = _thickness(history)
    heights = np.maximum(thickness.max() + _BETWEEN, _LOWEST_ROW)
    middles = heights.cumsum() - heights / 2
    traces, names, marks = [], [], landmarks(crises, 0)
    for k, (track, name) in enumerate(history.names.items()):
        colour = style.DATA if name == EVERYTHING else _COLOURS[(k - 1) % len(_COLOURS)]
        shares = history.strength[track].to_numpy()
        traces += _band(name, ends, shares, thickness[track].to_numpy(), middles[track], colour)
        traces[-1]["customdata"] = [track] * len(traces[-1]["x"])
        text = plain(clipped(name, _NAME_LETTERS))
        text = f"<b>{text}</b>" if track == chosen else text
        text += f'  <span style="fill-opacity:0.7">{np.nanmean(shares):.1%}</span>'
        beside = {"xref": "paper", "xanchor": "left", "xshift": 10, "captureevents": True}
        names.append(label(text, 1, middles[track], name=track, **beside))
        if track == chosen:
            top = middles[track] - heights[track] / 2
            frame = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
            frame |= {"y0": top, "y1": top + heights[track], "line": {"width": 0}}
            marks["shapes"].append(frame | {"fillcolor": faded(colour, 0.16)})
    margin = MARGINS | {"r": _NAMES_WIDTH, "t": 32}
    total = max(float(heights.sum()), _LOWEST_ROW) + 30 * bool(crises)
    return figure(
        traces + _events(history, rows, middles),
        xaxis=time_axis(rows[[0, -1]] if span is None else span, ends),
        yaxis=axis(range=[total, 0], tickvals=numbers(middles), showticklabels=False),
        shapes=marks["shapes"],
        annotations=names + marks["annotations"],
        hovermode="closest",
        hoverdistance=24,
        showlegend=bool(len(history.events)),
        legend=_KEY | {"bgcolor": style.CLEAR, "yanchor": "top"},
        margin=margin,
        height=round(total) + margin["t"] + margin["b"],
    )


def members_figure(history: FactorHistory, track: str) -> Figure:
    """The loadings of a track's main series in each window, so that a change of members shows."""
    loadings = history.loadings(track)
    sizes = loadings.abs().set_axis(range(loadings.shape[1]), axis=1)
    # Half by their mean, and the rest by their peak, which finds those that joined for a while.
    steady = sizes.mean().nlargest(_MEMBERS // 2).index
    main = steady.append(sizes.drop(columns=steady).quantile(0.9).nlargest(_MEMBERS // 2).index)
    shown = loadings.iloc[:, main]
    shown = shown.iloc[:, np.argsort(-shown.mean().to_numpy())]
    reach = float(np.nanmax(shown.abs().to_numpy()))
    trace = {
        "type": "heatmap",
        "name": "Loading",
        "x": positions(on_an_axis(history.returns.index)[history.ends]),
        "y": [plain(name) for name in shown.columns],
        "z": [numbers(row, 3) for row in shown.to_numpy().T],
        "zmin": -reach,
        "zmax": reach,
        "ygap": 1,
        "colorscale": [[0, style.LAW], [0.5, faded(style.DATA, 0.1)], [1, style.FACTOR]],
        "colorbar": {"thickness": 8, "outlinewidth": 0, "tickformat": "+.1f"},
        "hoverongaps": False,
        "hovertemplate": "%{y}: %{z:+.2f} in the window to %{x}<extra></extra>",
    }
    ticks: dict[str, Any] = {
        "tickvals": trace["y"],
        "ticktext": [plain(clipped(n, 16)) for n in shown.columns],
    }
    return figure(
        [trace],
        11,
        margin={"l": 40, "r": 6, "t": 4, "b": 22},
        xaxis=axis(showgrid=False),
        yaxis=axis(type="category", autorange="reversed", showgrid=False, **ticks),
    )


def _thickness(history: FactorHistory) -> pd.DataFrame:
    """One scale for all but the market, which would leave the others as threads."""
    shares, broad = history.strength, (history.names == EVERYTHING).to_numpy()
    peaks = shares.max().to_numpy()
    relative = shares / np.where(broad, peaks, peaks[~broad].max(initial=1e-9))
    # Many large factors share a projector's screen, down to the height of their names.
    scale = np.clip(_ALL_BANDS / max(relative.max().sum(), 1), _LOWEST_ROW - _BETWEEN, _THICKEST)
    return (relative * scale).clip(lower=_THINNEST)


def _band(
    name: str, ends: pd.Index, shares: Floats, thickness: Floats, middle: float, colour: str
) -> list[dict[str, Any]]:
    """The band itself, and unseen marks along it that answer the pointer."""
    seen = np.flatnonzero(np.isfinite(shares))
    x: list[Any] = []
    y: list[Any] = []
    places = positions(ends)
    for run in np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1):
        halves = thickness[run] / 2
        x += [*(places[i] for i in (*run, *run[::-1])), None]
        y += numbers([*(middle - halves), *(middle + halves[::-1]), np.nan], 4)
    # A run of one window has no width, and is left as its outline.
    band = {"type": "scatter", "mode": "lines", "name": plain(name), "x": x, "y": y, "meta": AID}
    band |= {"fill": "toself", "fillcolor": faded(colour, 0.8), "hoverinfo": "skip"}
    band["line"] = {"color": colour, "width": 1.2}
    shown = numbers(shares[seen], 4)
    marks = points(
        plain(name),
        [places[i] for i in seen],
        np.full(len(seen), middle),
        {"opacity": 0, "color": colour},
        text=[f"{share:.1%}" for share in shown],
        meta={"csv": {"y": shown, "text": []}},
        hovertemplate=f"<b>{plain(name)}</b><br>%{{text}} of the variance in the window to %{{x}}"
        "<extra></extra>",
    )
    return [trace | {"showlegend": False} for trace in (band, marks)]


def _events(history: FactorHistory, rows: pd.Index, middles: pd.Series) -> list[dict[str, Any]]:
    told = history.story()
    ink = {"color": "#ffffff", "size": 12, "line": {"color": "#19202c", "width": 1.6}}
    return [
        points(
            kind.capitalize(),
            positions(rows[own["row"].to_numpy()]),
            middles[own["track"]],
            ink | {"symbol": EVENT_MARKS[kind][0]},
            customdata=[[track, int(i)] for i, track in own["track"].items()],
            text=[
                "<br>".join(map(plain, [*wrap(f"{row_label(date)}: {words}", 48), series]))
                for date, words, series in own[["date", "sentence", "series"]].to_numpy()
            ],
            hovertemplate="%{text}<extra></extra>",
            meta=AID,
        )
        for kind in EVENT_MARKS
        if len(own := told[told["event"] == kind])
    ]
