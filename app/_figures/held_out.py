"""The held-out curve, with every estimator marked on it and named in a row beneath."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._figures.style import (
    AID,
    DATA,
    FACTOR,
    MEASURED,
    Figure,
    axis,
    faded,
    figure,
    label,
    line,
    numbers,
    points,
)
from factorscope.core._diagnostics import Assessment
from factorscope.core._estimators import count_methods

# A row's text must fit in half of a phone's width.
_LETTERS = 22
_ROW_SHARE = 0.047


def held_out_figure(seen: Assessment, methods: Iterable[str] | None = None) -> Figure:
    """Every point's x is a number of factors, so a click can set p. It needs 400 px of height.

    Args:
        methods: The estimators to mark. By default, all.
    """
    counts = seen.counts if methods is None else seen.counts.loc[list(methods)]
    k, r2, error = seen.curve.index.tolist(), seen.curve.to_numpy(), seen.curve_se.to_numpy()
    # The step from no factor to one would flatten all the rest.
    shown = slice(1 if counts["count"].min() > 0 and seen.useful > 1 else 0, None)
    low, high = (r2 - error)[shown].min(), (r2 + error)[shown].max()
    low, high = np.array([low, high]) + max(high - low, 0.01) * np.array([-0.06, 0.14])
    names = _names(counts)
    last = max(k[-1], *names, 1)
    # In this order the lines from the curve seldom cross a name.
    order = sorted(names, key=lambda count: count if count > last / 2 else -count)
    rows = [(count, text) for count in order for text in _wrapped(count, names[count])]
    floor = min(_ROW_SHARE * (len(rows) + 0.5), 0.55)

    band = {"fill": "toself", "fillcolor": faded(MEASURED, 0.14), "hoverinfo": "skip"}
    hints = [
        f"{value:.1%}, gives up {r2.max() - value:.1%}" + "".join(f"<br>{n}" for n in own)
        for value, own in zip(r2, (names.get(count, []) for count in k), strict=True)
    ]
    hover = {"text": hints, "hovertemplate": "With %{x}: R² %{text}<extra></extra>"}
    marked = [count for count in names if count < len(k)]
    traces = [
        line("Standard error", k + k[::-1], np.r_[r2 + error, (r2 - error)[::-1]], {"width": 0})
        | band,
        line("Held-out R²", k, r2, {"color": MEASURED, "width": 2.5}, **hover),
        points("Counts", marked, r2[marked], _marker(seen, marked), hoverinfo="skip"),
    ]
    heights = {count: -[row[0] for row in rows].index(count) for count in names}
    feet = points("Estimators", list(names), list(heights.values()), _marker(seen, list(names)))
    traces.append(feet | {"yaxis": "y2", "hoverinfo": "none", "meta": AID})

    first, end = seen.useful_range
    zone = {"type": "rect", "x0": first - 0.4, "x1": end + 0.4, "y0": floor, "y1": 1}
    zone |= {"fillcolor": faded(FACTOR, 0.13), "line": {"width": 0}}
    shapes = [zone]
    for count in marked:
        top = floor + (1 - floor) * (r2[count] - low) / (high - low)
        foot = floor * (heights[count] + len(rows) - 0.4) / (len(rows) + 0.4)
        drop = {"type": "line", "x0": count, "x1": count, "y0": foot, "y1": float(top)}
        shapes.append(drop | {"line": {"color": faded(DATA, 0.45), "width": 1}})
    words = [
        label(text, count, -row, yref="y2", **_beside(count > last / 2))
        for row, (count, text) in enumerate(rows)
    ]
    words.append(label("useful", (first + end) / 2, 1, yref="paper", yanchor="top"))
    reach = [-0.04 * last - 0.3, 1.03 * last + 0.3]
    whole = {"dtick": 1} if last < 8 else {}
    ticks = {"tickformat": ".3~%", "nticks": 6}
    return figure(
        traces,
        12,
        showlegend=False,
        hovermode="x",
        hoverdistance=-1,
        annotations=words,
        shapes=[shape | {"yref": "paper", "layer": "below"} for shape in shapes],
        xaxis=axis("Factors", range=reach, showgrid=False, anchor="y2", ticks="outside", **whole),
        yaxis=axis("Held-out R²", range=numbers([low, high]), domain=[floor, 1], **ticks),
        yaxis2=axis(range=[0.4 - len(rows), 0.8], domain=[0, floor], visible=False),
    )


def _names(counts: pd.DataFrame) -> dict[int, list[str]]:
    """The estimators that give each count, from the lowest count."""
    found: dict[int, list[str]] = {}
    for name, row in counts.sort_values("count", kind="stable").iterrows():
        text = "p̂" if name == "sd" else count_methods()[str(name)].label.removesuffix(" analysis")
        found.setdefault(int(row["count"]), []).append(text + (" (cap)" if row["at_cap"] else ""))
    return found


def _wrapped(count: int, names: list[str]) -> list[str]:
    text = f"{count}: " + ", ".join(name.replace(" ", "\N{NO-BREAK SPACE}") for name in names)
    lines = textwrap.wrap(text, _LETTERS, break_on_hyphens=False)
    return [f"<b>{own}</b>" if "p̂" in own else own for own in lines]


def _marker(seen: Assessment, counts: list[int]) -> dict[str, Any]:
    return {
        "color": [FACTOR if count == seen.p else DATA for count in counts],
        "size": [12 if count == seen.p else 8 for count in counts],
        "opacity": 1,
        "line": {"width": 0},
    }


def _beside(on_the_left: bool) -> dict[str, Any]:
    return {"xanchor": "right", "xshift": -7} if on_the_left else {"xanchor": "left", "xshift": 7}
