"""A series in a few pixels. It is an image, since a list of Plotly graphs is slow to draw."""

from urllib.parse import quote

import numpy as np
import pandas as pd

_WIDTH, _HEIGHT = 200, 40


def sparkline(series: pd.Series, colour: str) -> tuple[str, float, float] | None:
    """The image as an address, and the lowest and highest value. None without any value."""
    values = series.to_numpy(float)
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).all():
        return None
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    heights = 1 + (_HEIGHT - 2) * ((high - values) / (high - low) if high > low else values * 0)
    # Each pixel spans its rows' lowest and highest, so that no outlier is lost.
    starts = np.unique(np.linspace(0, len(values) - 1, _WIDTH).astype(int))
    tops, bottoms = np.fmin.reduceat(heights, starts), np.fmax.reduceat(heights, starts)
    path, move = [], "M"
    for x, top, bottom in zip(np.linspace(1, _WIDTH - 1, len(starts)), tops, bottoms, strict=True):
        if not np.isnan(top):
            path.append(f"{move}{x:.1f} {top:.1f}V{bottom:.1f}")
        move = "M" if np.isnan(top) else "L"
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'preserveAspectRatio="none"><path d="{"".join(path)}" fill="none" stroke="{colour}" '
        'stroke-linecap="round" stroke-linejoin="round" stroke-width="1.2"/></svg>'
    )
    return f"data:image/svg+xml,{quote(svg)}", low, high
