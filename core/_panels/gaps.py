"""Which series and rows of a window can be fitted, with its gaps dropped or used."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import Floats, InputError, listed, one_of, row_label
from factorscope.core._panels.checked import (
    MIN_ROWS,
    MIN_SERIES,
    Panel,
    Returns,
    as_panel,
    complete_panel,
)
from factorscope.core._panels.doubts import moving_between, usable_series

Mask = NDArray[np.bool_]

GAPS = ("drop", "use")
# A series needs this many values, or a third of a short panel's rows.
_FEWEST_VALUES = 30
# A row needs this many series, or a tenth of a narrow panel's.
_FEWEST_SERIES = 10
MANY_MISSING = 0.4


def checked_panel(returns: Returns, gaps: str = "refuse") -> Panel:
    """A panel to decompose: complete, or with gaps="use" all that has enough data, NaN kept."""
    if one_of("gaps", gaps, ("refuse", "use")) == "refuse":
        return complete_panel(returns)
    panel = as_panel(returns)
    if panel.usable.all():
        return panel
    rows, series, notes = _enough_data(panel, np.ones(len(panel.columns), bool), cash=True)
    values = panel.values[np.ix_(rows, series)] if notes else panel.values
    if (share := np.isnan(values).mean()) > MANY_MISSING:
        notes.append(
            f"{share:.0%} of the values are missing, and the method has been measured up to 30%. "
            "Read the answer as rough, or choose a period that more of the series cover."
        )
    return Panel(values, panel.index[rows], panel.columns[series], tuple(notes))


def fittable(
    window: Floats,
    gaps: str,
    *,
    among: Mask | None = None,
    names: pd.Index | None = None,
    where: str = "of this window",
) -> tuple[Floats, Mask]:
    """The values to fit and the series that they hold: the one rule of selections and runs.

    Series that do not move are left out. So are those with a gap if `gaps` is "drop", and with
    "use" the series and rows that have too few values.

    Args:
        among: The only series that may be kept.
        names, where: For errors. A cached result has no names, since it serves any panel.
    """
    n_obs, width = window.shape
    among = np.ones(width, bool) if among is None else among
    series = usable_series(window) & among
    if gaps == "use" and not series.all():
        names = pd.Index([f"column {j + 1}" for j in range(width)]) if names is None else names
        rows, series, _ = _enough_data(Panel(window, pd.RangeIndex(n_obs), names), among)
        window = window if rows.all() else window[rows]
    if series.sum() < MIN_SERIES:
        remedy = ", or fit through the gaps" * bool(np.isnan(window).any())
        raise InputError(
            f"Only {series.sum()} of {width} series move and have data on every row {where}. "
            f"Choose a period that more of them cover or a shorter window{remedy}."
        )
    return window if series.all() else window.compress(series, 1), series


def fewest_values(n_obs: int) -> int:
    """How many values a series needs to be fitted through the gaps of so many rows."""
    return max(MIN_ROWS, min(_FEWEST_VALUES, n_obs // 3))


def _enough_data(panel: Panel, among: Mask, cash: bool = False) -> tuple[Mask, Mask, list[str]]:
    """The rows and series to keep, and notes on the rest. `cash` lets a steady rate pass."""
    values, present = panel.values, np.isfinite(panel.values)
    needed = fewest_values(int(present.any(axis=1).sum()))
    rows, series = np.ones(len(values), bool), among & ~np.isinf(values).any(axis=0)
    # Leaving out a row can leave a series too short, and the other way round.
    while True:
        series &= present[rows].sum(axis=0) >= needed
        series &= _moving(values if rows.all() else values[rows], cash)
        if series.sum() < MIN_SERIES:
            raise InputError(
                f"Only {series.sum()} of {series.size} series move and have at least {needed} "
                "values. Choose a period that more of them cover."
            )
        fewest = int(np.clip(series.sum() // 10, 1, _FEWEST_SERIES))
        if not (thin := rows & (present[:, series].sum(axis=1) < fewest)).any():
            break
        rows &= ~thin
    _check_overlap(present[np.ix_(rows, series)], panel.columns[series], needed // 3)
    notes = []
    if not series.all():
        notes.append(
            f"Left out {(~series).sum()} of {series.size} series that have fewer than {needed} "
            f"values, have an infinite one, or do not move: {listed(panel.columns[~series])}."
        )
    if not rows.all():
        few = f"fewer than {fewest} series have" if fewest > 1 else "no series has"
        notes.append(
            f"Left out {(~rows).sum():,} of {rows.size:,} rows on which {few} a value: "
            f"{listed([row_label(label) for label in panel.index[~rows]])}."
        )
    return rows, series, notes


def _moving(values: Floats, cash: bool) -> Mask:
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    return moving_between(values, low, high, cash)


def _check_overlap(present: Mask, names: pd.Index, fewest: int) -> None:
    """Refuse series that no chain of overlaps, each of `fewest` rows, ties to the longest one."""
    tied = np.arange(present.shape[1]) == present.sum(axis=0).argmax()
    while not tied.all():
        reached = present[present[:, tied].any(axis=1)].sum(axis=0) >= max(fewest, 2)
        if reached.sum() <= tied.sum():
            raise InputError(
                f"Two groups of series never overlap, or on fewer than {max(fewest, 2)} rows: "
                f"{listed(names[tied], 3)}, and {listed(names[~tied], 3)}. Nothing shows how "
                "they move together. Fit each group on its own period."
            )
        tied = reached
