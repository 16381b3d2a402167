"""One look for every figure.

Figures are plain dicts, because validating a `go.Figure` takes longer than a drag allows. Their
backgrounds are transparent and the stylesheet colours text and grids, so one figure serves both
themes.
"""

import html
from collections.abc import Sequence
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorscope.core._estimators import count_methods

Figure = dict[str, Any]

# After Okabe and Ito, moved to read on white and on near-black. `assets/base.css` has the inks.
LAW, MP, FACTOR, MEASURED = "#e0660f", "#1f87cf", "#0fa37a", "#c873a6"
DATA, MUTED, GOLD, SKY, VIOLET = "#8e9bb0", "#778296", "#d9a400", "#56b4e9", "#8f7be8"
BROWN = "#a9713a"
CLEAR = "rgba(0,0,0,0)"
_FONT = "-apple-system, BlinkMacSystemFont, Segoe UI, Arial, sans-serif"
# A notebook has no stylesheet, and keeps these colours. Plotly would cut names at 15 letters.
_TOOLTIP = {"bgcolor": "#222a38", "font": {"color": "#fff"}, "namelength": -1}

METHOD_LINES: dict[str, dict[str, Any]] = {
    name: {"color": method.colour, "dash": method.dash} for name, method in count_methods().items()
}
METHOD_LINES["sd"]["width"] = 3

# A trace's `meta`, for `assets/table.js`: it guides the eye, and is no part of the plot's data.
AID = {"csv": False}

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "modeBarButtons": [["select2d", "zoom2d", "pan2d", "resetScale2d"]],
}


def figure(traces: Sequence[dict[str, Any]], size: int = 13, **layout: Any) -> Figure:
    base = {
        "font": {"family": _FONT, "size": size, "color": MUTED},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 4 * size, "r": 12, "t": 12, "b": round(3.6 * size)},
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "bgcolor": CLEAR},
        "hoverlabel": dict(_TOOLTIP),
        "modebar": {"bgcolor": CLEAR, "color": DATA, "activecolor": MP},
        "dragmode": False,
    }
    for name, settings in layout.items():
        if name[1:5] == "axis" and "title" in settings:
            settings["title"]["font"] = {"size": size}
    return {"data": list(traces), "layout": base | layout}


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    base = {"title": {"text": title, "standoff": 8}, "gridcolor": "rgba(128,138,158,0.2)"}
    return base | {"zeroline": False, "fixedrange": True, "automargin": True} | settings


def line(name: str, x: Any, y: ArrayLike, style: dict[str, Any], **trace: Any) -> dict[str, Any]:
    base = {"type": "scatter", "mode": "lines", "name": name, "line": {"width": 1.8} | style}
    return base | {"x": x, "y": numbers(y)} | trace


def points(name: str, x: Any, y: ArrayLike, marker: dict[str, Any], **trace: Any) -> dict[str, Any]:
    base = {"type": "scatter", "mode": "markers", "name": name, "marker": marker}
    return base | {"x": x, "y": numbers(y)} | trace


def bars(x: Any, y: Any, colour: Any, hover: str = "", **trace: Any) -> dict[str, Any]:
    base = {"type": "bar", "x": x, "y": y, "marker": {"color": colour}}
    return base | ({"hovertemplate": f"{hover}<extra></extra>"} if hover else {}) | trace


def label(text: str, x: Any, y: Any, **settings: Any) -> dict[str, Any]:
    return {"text": text, "x": x, "y": y, "showarrow": False} | settings


def numbers(values: ArrayLike, digits: int = 5) -> list[Any]:
    """So many significant digits, with None for a gap."""
    array = np.asarray(values, dtype=float)
    sizes = np.abs(array, where=array != 0, out=np.ones_like(array))
    # Powers of ten up to 1e22 are exact, so dividing by one gives the shortest decimal.
    if array.size > 20 and sizes.min() > 1e-15 and sizes.max() < 10**digits:
        scale = 10 ** (digits - 1 - np.floor(np.log10(sizes)))
        return list((np.rint(array * scale) / scale).tolist())
    return [float(f"{value:.{digits}g}") if isfinite(value) else None for value in array.tolist()]


def positions(index: pd.Index) -> list[Any]:
    """Dates as text, or row numbers."""
    return index.astype(str).tolist() if isinstance(index, pd.DatetimeIndex) else index.tolist()


def plain(text: object) -> str:
    """Plotly reads tags in any text, and a user's names must stay as they are."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def clipped(text: object, most: int) -> str:
    """A user's text, cut where it would push a plot aside."""
    return str(text) if len(str(text)) <= most else f"{str(text)[: most - 1]}…"


def faded(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"


BLANK = figure([], xaxis={"visible": False}, yaxis={"visible": False})
