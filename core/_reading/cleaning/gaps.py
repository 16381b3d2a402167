"""Holidays and gaps. Every decision uses only the row at hand and earlier ones."""

import numpy as np
import pandas as pd

from factorscope.core._reading.terms import Report, row_name, tally

LONGEST_FILL = 5
_LONGEST_FILL_TIME = np.timedelta64(10, "D")
_RECENT = 5
_IDLE_SHARE = 0.8


def drop_holidays(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Without the rows on which the market was shut."""
    values = frame.to_numpy()
    missing = np.isnan(values)
    holiday = missing.all(axis=1)
    if isinstance(frame.index, pd.DatetimeIndex):
        rows = np.flatnonzero(~holiday) if holiday.any() else slice(None)
        values, missing = values[rows], missing[rows]
        moved = ~missing
        if kind == "returns":
            moved &= values != 0
        else:
            known = pd.DataFrame(values).ffill().to_numpy() if missing.any() else values
            moved[1:] &= values[1:] != known[:-1]
        holiday[rows] = _shut(missing, moved)
    if not holiday.any():
        return frame
    text = "Dropped {n} holiday or empty row(s), on which most series are missing or do not move."
    report.count("dropped", text, map(row_name, frame.index[holiday]))
    return frame[~holiday]


def _shut(missing: np.ndarray, moved: np.ndarray) -> np.ndarray:
    # Only series that moved lately have a say, so unlisted, delisted and frozen ones have none.
    trading = np.zeros_like(moved)
    for lag in range(1, _RECENT + 1):
        trading[lag:] |= moved[:-lag]
    voters = trading.sum(axis=1)
    absent = (trading & missing).sum(axis=1)
    idle = (trading & ~moved).sum(axis=1)
    # In a handful of series, standing still can be chance.
    return (
        (absent > voters / 2)
        | ((voters >= 5) & (idle >= _IDLE_SHARE * voters))
        | (~moved.any(axis=1) & ((~missing).sum(axis=1) >= 3) & ((voters >= 3) | (voters == 0)))
    )


def bridge_gaps(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Carry a price, or a return of zero, over the first rows of each gap."""
    values = frame.to_numpy()
    missing = np.isnan(values)
    if not missing.any():
        return frame
    rows = np.arange(len(values), dtype=np.int32)[:, None]
    last = np.maximum.accumulate(np.where(missing, np.int32(-1), rows), axis=0)
    at, series = np.nonzero(missing & (last >= 0) & (rows - last <= LONGEST_FILL))
    source = last[at, series]
    if isinstance(frame.index, pd.DatetimeIndex):
        # A missing month is no short gap.
        dates = frame.index.to_numpy()
        short = dates[at] - dates[source] <= _LONGEST_FILL_TIME
        at, series, source = at[short], series[short], source[short]
    values = values.copy(order="K")
    values[at, series] = values[source, series] if kind == "prices" else 0.0
    how = "the last price" if kind == "prices" else "a return of zero"
    report.count(
        "filled",
        f"Filled {{n}} missing value(s) with {how}, for at most {LONGEST_FILL} rows running.",
        tally(frame.columns, np.bincount(series, minlength=values.shape[1])),
        len(at),
    )
    return pd.DataFrame(values, frame.index, frame.columns, copy=False)
