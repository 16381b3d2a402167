"""Filling the short gaps inside a series."""

import numpy as np
import pandas as pd

from factorscope.core._reading.cleaning.life import Mask, ends
from factorscope.core._reading.terms import Report, tally

LONGEST_FILL = 5
# A missing month is no short gap.
_TIME_A_ROW = np.timedelta64(2, "D")
_THIN, _THINNEST = 0.25, 0.9


def bridge_gaps(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Carry a price, or a return of zero, over the first rows of each gap but not past the end."""
    values = frame.to_numpy()
    missing = np.isnan(values)
    if not missing.any():
        return frame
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
    values[at, series] = values[source, series] if kind == "prices" else 0.0
    how = "the last price" if kind == "prices" else "a return of zero"
    counts, thin = np.bincount(series, minlength=values.shape[1]), longest > LONGEST_FILL
    for which, where in (
        (~thin, f"for at most {LONGEST_FILL} rows running"),
        (thin, "in thinly traded series, over the pauses that are usual for each"),
    ):
        text = f"Filled {{n}} missing value(s) with {how}, {where}."
        report.count("filled", text, tally(frame.columns, counts * which), int(counts @ which))
    return pd.DataFrame(values, frame.index, frame.columns, copy=False)


def _reach(quoted: Mask, daily: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each series, the most rows to fill in a gap, and the last row of its life.

    A series that often skips a row will by chance skip many, at the end of the file too.
    """
    first, last = ends(quoted)
    quotes = np.maximum(quoted.sum(axis=0), 1)
    gaps = (quoted[1:] & ~quoted[:-1]).sum(axis=0) - (first > 0)
    # The two agree for random skips. One long gap raises only the second, a timetable the first.
    skip = np.minimum(gaps / quotes, 1 - quotes / np.maximum(last - first + 1, 1))
    thin = daily & (gaps >= 5) & (skip >= _THIN) & (skip <= _THINNEST)
    rarity = -np.log(np.clip(skip, _THIN, _THINNEST))
    longest = np.where(thin, np.log(1e4 * np.maximum(gaps, 1)) / rarity, LONGEST_FILL).astype(int)
    pausing = thin & ((len(quoted) - 1 - last) * rarity <= np.log(1e3))
    return longest, np.where(pausing, len(quoted) - 1, last)
