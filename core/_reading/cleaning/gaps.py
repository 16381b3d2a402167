"""Filling the short gaps inside a series."""

import numpy as np
import pandas as pd

from factorscope.core._reading.cleaning.life import Mask, ends
from factorscope.core._reading.cleaning.transforms import PERIODS
from factorscope.core._reading.terms import Report

_LONGEST_FILL = 5  # Rows: a week's suspension. A longer one is no time of zero returns.
_TIME_A_ROW = np.timedelta64(2, "D")  # A missing month is no short gap.
_THIN, _THINNEST = 0.25, 0.9  # The share of its rows that a thinly traded series skips.
_RARE_GAP, _RARE_SILENCE = 1e-4, 1e-3  # Chances below which a pause is a gap, or an ending.


def bridge_gaps(
    frame: pd.DataFrame, priced: Mask, stated: Mask, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Carry a price, or a `stated` return of zero, over the first rows of each gap.

    Also gives the cells that were filled, for the series that have any.
    """
    values = frame.to_numpy()
    missing = np.isnan(values) & (priced | stated)
    if not missing.any():
        return frame, None
    dates = frame.index.to_numpy() if isinstance(frame.index, pd.DatetimeIndex) else None
    daily = dates is None or np.median(np.diff(dates)) <= _TIME_A_ROW
    longest, end = _reach(~missing, daily)
    rows = np.arange(len(values), dtype=np.int32)[:, None]
    last = np.maximum.accumulate(np.where(missing, np.int32(-1), rows), axis=0)
    at, series = np.nonzero(missing & (last >= 0) & (rows - last <= longest) & (rows <= end))
    source = last[at, series]
    if dates is not None:
        short = dates[at] - dates[source] <= _TIME_A_ROW * longest[series]
        at, series, source = at[short], series[short], source[short]
    values = values.copy(order="K")
    values[at, series] = np.where(priced[series], values[source, series], 0.0)
    carried = missing & ~np.isnan(values)
    counts, thin = carried.sum(axis=0), longest > _LONGEST_FILL
    for which, fill in ((priced, "the last price"), (stated, "a return of zero")):
        report.tally(
            "gaps", frame.columns, counts * which * ~thin, fill=fill, longest=_LONGEST_FILL
        )
        report.tally("pauses", frame.columns, counts * which * thin, fill=fill)
    cells = pd.DataFrame(carried, frame.index, frame.columns).loc[:, counts > 0]
    return pd.DataFrame(values, frame.index, frame.columns, copy=False), cells


def filled_returns(
    returns: pd.DataFrame, carried: pd.DataFrame | None, priced: pd.Index, frequency: str | None
) -> pd.DataFrame | None:
    """The returns that start or end at a carried price, or that hold a filled return."""
    if carried is None:
        return None
    closing = within = carried = carried.loc[:, carried.columns.isin(returns.columns)]
    if frequency:
        periods = carried.index.to_period(PERIODS[frequency])
        closing = carried[~periods.duplicated(keep="last")]
        within = carried.groupby(periods).any().set_axis(closing.index)
    ends = closing | closing.shift(fill_value=False)
    cells = np.where(carried.columns.isin(priced), ends, within)
    filled = pd.DataFrame(cells, closing.index, carried.columns).loc[returns.index]
    filled &= returns[carried.columns].notna()
    return filled.loc[:, filled.any()] if filled.to_numpy().any() else None


def _reach(quoted: Mask, daily: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each series, the most rows to fill in a gap, and the last row of its life.

    A series that often skips a row will by chance skip many, at the end of the file too.
    """
    first, last = ends(quoted)
    quotes = np.maximum(quoted.sum(axis=0), 1)
    gaps = (quoted[1:] & ~quoted[:-1]).sum(axis=0) - (first > 0)
    # The two agree for random skips. One long gap raises only the second, a timetable the first.
    skip = np.minimum(gaps / quotes, 1 - quotes / np.maximum(last - first + 1, 1))
    thin = daily & (gaps >= _LONGEST_FILL) & (skip >= _THIN) & (skip <= _THINNEST)
    rarity = -np.log(np.clip(skip, _THIN, _THINNEST))
    longest = np.where(thin, np.log(np.maximum(gaps, 1) / _RARE_GAP) / rarity, _LONGEST_FILL)
    pausing = thin & ((len(quoted) - 1 - last) * rarity <= -np.log(_RARE_SILENCE))
    return longest.astype(int), np.where(pausing, len(quoted) - 1, last)
