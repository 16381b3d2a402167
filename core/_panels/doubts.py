"""What makes a table of numbers give a misleading answer, though it can be fitted."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import Floats, listed, row_label
from factorscope.core._panels.cash import cash_series, riskless_series
from factorscope.core._panels.dated import steps_between

# With gaps, copies are sought in stretches of this many rows, since they may overlap in few.
_STRETCH = 60
# The correlation of two series that differ only by rounding to a few digits.
COPY = 1 - 2e-6


def usable_series(values: Floats, *, cash: bool = False) -> NDArray[np.bool_]:
    """Which columns have no gap and vary by more than rounding. `cash` lets a steady rate pass."""
    return moving_between(values, values.min(axis=0), values.max(axis=0), cash)


def moving_between(values: Floats, low: Floats, high: Floats, cash: bool) -> NDArray[np.bool_]:
    """`usable_series`, given each column's least and greatest value, which may pass over gaps."""
    with np.errstate(invalid="ignore"):
        moving = np.isfinite(high - low) & (high - low > 1e-13 * np.maximum(high, -low))
        return moving if cash else moving & ~cash_series(values, low, high)


def cash_warning(values: Floats, columns: pd.Index) -> list[str]:
    if not (riskless := riskless_series(values)).any():
        return []
    return [
        "These series are constant but for rounding or a slow drift, as cash is: "
        f"{listed(columns[riskless])}. Their correlations mean nothing, and a portfolio of least "
        "risk would hold only them. Leave them out."
    ]


def prices_warning(values: Floats) -> list[str]:
    """A warning if most series are positive and wander, as prices do."""
    if not (above := (values > 0).all(axis=0)).any():
        return []
    usable = usable_series(values, cash=True)
    positive = values[:, usable & above]
    scaled = positive / positive.max(axis=0)
    wandering = np.diff(scaled, axis=0).var(axis=0) < 0.6 * scaled.var(axis=0)
    if wandering.sum() <= usable.sum() / 2:
        return []
    return [
        f"The input looks like prices: {wandering.sum()} of {values.shape[1]} series are always "
        "positive and drift. Give returns, such as prices.pct_change().iloc[1:]."
    ]


def zeros_warning(values: Floats) -> list[str]:
    zeros = np.count_nonzero(values == 0)
    if zeros <= 0.1 * np.count_nonzero(values == values):
        return []
    return [
        f"{zeros / np.isfinite(values).sum():.0%} of the values are exactly 0. Filled gaps, "
        "holidays and stale prices look like factors and raise b. Drop those rows or series."
    ]


def clock_warning(values: Floats, columns: pd.Index) -> list[str]:
    """A warning for a column that never turns back among others that do: dates, or a counter."""
    if len(values) < 20:
        return []
    clocks = np.arange(values.shape[1])
    # The first rows rule out nearly every column.
    for rows in (values[:12], values):
        later, earlier = rows[1:, clocks], rows[:-1, clocks]
        clocks = clocks[(later > earlier).all(axis=0) | (later < earlier).all(axis=0)]
    if not 0 < clocks.size <= values.shape[1] / 2:
        return []
    return [
        "These columns run one way on every row, as dates and row numbers do, and are taken as "
        f"series: {listed(columns[clocks])}. Move dates to the index and drop the rest."
    ]


def order_warnings(index: pd.Index, dates: pd.DatetimeIndex) -> list[str]:
    """Newest first is left alone: a fit reads the same in both directions."""
    found, steps = [], steps_between(dates)
    # Under a second level such as the hour, a date is rightly repeated. Under names it is not.
    timed = index.nlevels > 1 and not any(_names(index, i) for i in range(index.nlevels))
    again = index.duplicated() if timed else dates.duplicated() & dates.notna()
    if again.any():
        found.append(
            f"{again.sum():,} rows repeat an earlier row's date, first "
            f"{row_label(index[again.argmax()])}. A day that counts twice raises p and b. Keep "
            "one row a date, as returns[~returns.index.duplicated()] does, or pivot a long table."
        )
    if against := min((steps < 0).sum(), (steps > 0).sum()):
        found.append(
            f"The dates are out of order in {against:,} places, and the rows are taken as they "
            "stand, so whatever reads their order, such as the lag-1, is wrong. Make the index "
            "dates, with pd.to_datetime, and use returns.sort_index()."
        )
    if dates.hasnans:
        found.append(
            f"{dates.isna().sum():,} rows have no date and are taken as days, first "
            f"{row_label(index[dates.isna().argmax()])}. Drop them if they are totals or notes."
        )
    return found


def copied_series(values: Floats, usable: NDArray[np.bool_]) -> dict[int, int]:
    """Each column that repeats an earlier one, in any unit or sign, and the one that it repeats."""
    if usable.all():
        return _copies(values)
    found: dict[int, int] = {}
    for first in (None, *range(0, len(values) - _STRETCH + 1, _STRETCH // 2)):
        rows = values if first is None else values[first : first + _STRETCH]
        # Two series that hardly trade can move together by chance.
        kept = usable if first is None else usable_series(rows) & ((rows != 0).mean(axis=0) > 0.5)
        places = np.flatnonzero(kept).tolist()
        found |= {places[j]: places[i] for j, i in _copies(rows[:, kept]).items()}
    return found


def _copies(values: Floats) -> dict[int, int]:
    # Copies point the same way in any projection, so sorting by one makes them neighbours.
    probes = np.random.default_rng(0).standard_normal((12, len(values))) / len(values)
    marks = ((probes - probes.mean(axis=1, keepdims=True)) @ values).T
    marks /= np.maximum(np.abs(marks).max(axis=1, keepdims=True), 1e-300)
    marks /= np.maximum(np.linalg.norm(marks, axis=1, keepdims=True), 1.0)
    order = np.argsort(np.abs(marks[:, 0]), kind="stable")
    found: dict[int, int] = {}
    apart = 1
    while apart < order.size:
        ranked = marks[order]
        near = np.abs(ranked[apart:, 0]) - np.abs(ranked[:-apart, 0]) < 3e-3
        if not near.any():
            break
        alike = near & (np.abs(np.einsum("ij,ij->i", ranked[apart:], ranked[:-apart])) > 1 - 2e-5)
        if not alike.any():
            apart += 1
            continue
        pairs = np.sort([order[:-apart][alike], order[apart:][alike]], axis=0).T.tolist()
        new = {j: i for i, j in pairs if _same(values[:, i], values[:, j])}
        found |= new
        order, apart = order[~np.isin(order, list(new))], 1 if new else apart + 1
    return found


def _same(one: Floats, other: Floats) -> bool:
    """Equal but for unit, sign, level, and rounding to a few digits."""
    return bool(abs(np.corrcoef(*(x / np.abs(x).max() for x in (one, other)))[0, 1]) > COPY)


def _names(index: pd.Index, level: int) -> bool:
    labels = index.get_level_values(level)
    return pd.api.types.is_string_dtype(labels) and not str(labels[0])[:1].isdigit()
