"""The series, placed by their correlations with two factors."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    AID,
    BROWN,
    DATA,
    FACTOR,
    GOLD,
    LAW,
    MEASURED,
    MP,
    SKY,
    VIOLET,
    Figure,
    axis,
    clipped,
    figure,
    label,
    numbers,
    plain,
    points,
)
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import UNKNOWN_SECTOR

_COLOURS = (MP, LAW, FACTOR, MEASURED, GOLD, VIOLET, SKY, BROWN, "#d6455d", "#5d6b82", "#8fb82e")
# Shapes tell apart the sectors whose colours some eyes cannot.
_SHAPES = (("circle", "●"), ("square", "■"), ("diamond", "◆"))
_MOST_SECTORS, _REST, _LONGEST = 11, "Other or unknown", 44
# A letter's width and a line's height, as rough shares of the plot.
_MOST_LABELS, _LETTER, _LINE = 16, 0.013, 0.045


class Mark(NamedTuple):
    colour: str
    symbol: str = "circle"
    glyph: str = "●"


def sector_marks(sectors: pd.Series) -> dict[str, Mark]:
    """A mark for each of the largest sectors, and one for the rest. Empty if none is known."""
    largest = sectors[sectors != UNKNOWN_SECTOR].value_counts().index[:_MOST_SECTORS]
    looks = zip(sorted(largest), cycle(_COLOURS), cycle(_SHAPES))
    marks = {name: Mark(colour, *shape) for name, colour, shape in looks}
    return marks | ({_REST: Mark(DATA)} if marks and not sectors.isin(largest).all() else {})


def map_figure(
    across: Eigenvector,
    up: Eigenvector,
    titles: tuple[str, str],
    sought: object = None,
    missing: pd.Series | None = None,
) -> Figure:
    """A series with a share of `missing` values has a hollow mark."""
    members = across.members.assign(
        x=across.loadings, y=up.loadings, missing=missing if missing is not None else 0.0
    )
    marks = sector_marks(members["sector"]) or {_REST: Mark(MP)}
    groups = members["sector"].where(members["sector"].isin(marks), _REST)
    traces = []
    for name, mark in marks.items():
        own = members[groups == name]
        hover = [
            "<br>".join(
                plain(part)
                for part in dict.fromkeys((str(ticker), *rest))
                if part != UNKNOWN_SECTOR
            )
            for ticker, *rest in own[["name", "sector"]].itertuples()
        ]
        marker = {"color": mark.colour, "symbol": mark.symbol, "size": 8, "opacity": 0.8}
        if (shares := own["missing"]).any():
            marker["symbol"] = [mark.symbol + "-open" * (share > 0) for share in shares]
            marker["line"] = {"width": [2 * (share > 0) for share in shares]}
            hover = [
                text + f"<br>{share:.1%} of its values are missing" * (share > 0)
                for text, share in zip(hover, shares, strict=True)
            ]
        trace = points(plain(name), numbers(own["x"]), own["y"], marker, hovertext=hover)
        trace |= {"hovertemplate": "%{hovertext}<br>%{x:.2f}, %{y:.2f}<extra></extra>"}
        traces.append(trace | {"customdata": own.index.astype(str).tolist()})
    named = _outstanding(members)
    if sought is not None:
        ring = {"symbol": "circle-open", "size": 20, "color": LAW, "line": {"width": 3}}
        at = members.loc[[sought]]
        traces.append(points("Found", numbers(at["x"]), at["y"], ring, hoverinfo="skip", meta=AID))
        named = [sought]
    notes = [
        label(
            plain(clipped(ticker, 16)),
            *numbers(members.loc[ticker, ["x", "y"]]),
            yshift=14 + 5 * (sought is not None),
        )
        for ticker in named
    ]
    axes: dict[str, Any] = {
        f"{k}axis": axis(plain(clipped(title, _LONGEST)), zeroline=True, range=_span(members[k]))
        for k, title in zip("xy", titles, strict=True)
    }
    return figure(traces, showlegend=False, hovermode="closest", annotations=notes, **axes)


def _outstanding(members: pd.DataFrame) -> list[Any]:
    """The series to label: the farthest from zero whose labels cover no mark and no other."""
    x, y = (members[k].to_numpy() / (np.ptp(_span(members[k])) or 1) for k in "xy")
    halves = np.array([len(clipped(ticker, 16)) for ticker in members.index]) * _LETTER / 2
    ends = [int(x.argmax()), int(y.argmax())]
    taken: list[int] = []
    for i in dict.fromkeys([*ends, *np.argsort(-np.hypot(x, y))[:_MOST_LABELS]]):
        across, above = np.abs(x - x[i]) - halves[i], y - y[i]
        on_mark = (across < _LETTER / 2) & (above > 0.15 * _LINE) & (above < 1.5 * _LINE)
        on_label = (across < halves + _LETTER) & (np.abs(above) < _LINE)
        if not on_label[taken].any() and (i in ends or not on_mark.any()):
            taken.append(i)
    return list(members.index[taken])


def _span(values: pd.Series) -> list[float]:
    ends = np.array([min(values.min(), 0), max(values.max(), 0)])
    return numbers(ends + 0.08 * np.ptp(ends) * np.array([-1, 1]))
