"""What can be asked of clean returns: a longer period, logarithms and clipped tails."""

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.terms import Report, row_name, tally

_PERIODS = {"weekly": ("W", 7), "monthly": ("M", 31)}
_HISTORY, _REFRESH = 500, 20


def _require_fractions(returns: pd.DataFrame, bad: np.ndarray, purpose: str) -> None:
    if bad.any():
        t, j = np.argwhere(bad)[0]
        raise InputError(
            f"{returns.columns[j]} has a return of {returns.iat[t, j]:g} on "
            f"{row_name(returns.index[t])}, a loss of everything or more, so it has no {purpose}. "
            "Set percent (--percent) if the values are in percent, or leave that option out."
        )


def adjoining(dates: pd.DatetimeIndex, frequency: str) -> np.ndarray:
    """For each step between rows, whether it ends in the same week or month or in the next."""
    return np.diff(dates.to_period(_PERIODS[frequency][0]).asi8) <= 1


def compound(
    returns: pd.DataFrame, frequency: str, start: pd.Timestamp | None, report: Report
) -> pd.DataFrame:
    """Returns over weeks or months, by their last row. `start` is the date of the first price."""
    if not isinstance(returns.index, pd.DatetimeIndex):
        raise InputError(f"{frequency.title()} returns need dates. Add them, or unset frequency.")
    code, days = _PERIODS[frequency]
    if returns.index.diff().median() > pd.Timedelta(days=days + 3):
        raise InputError(f"The rows are too far apart for {frequency} returns. Unset frequency.")
    values = returns.to_numpy()
    _require_fractions(returns, values < -1, f"{frequency} return")
    periods = returns.index.to_period(code)
    firsts = np.flatnonzero(~periods.duplicated())
    ends = returns.index[~periods.duplicated(keep="last")]
    result = pd.DataFrame(np.multiply.reduceat(1 + values, firsts) - 1, ends, returns.columns)
    text = f"Returns were compounded to {frequency} ones, each dated by its last row."
    if start is not None and start.to_period(code) == periods[0]:
        result = result.iloc[1:]
        text += " The first period has no close before it and was left out."
    report.say("converted", f"{text} The last may be incomplete.")
    return result


def logarithms(returns: pd.DataFrame, report: Report) -> pd.DataFrame:
    _require_fractions(returns, returns.to_numpy() <= -1, "log return")
    report.say("converted", "Returns were turned into log returns.")
    return np.log1p(returns)


def winsorized(returns: pd.DataFrame, share: float, report: Report) -> pd.DataFrame:
    """Each series clipped to quantiles of its own past, so that no window sees its future."""
    values = returns.to_numpy()
    clipped = values.copy()
    series = np.arange(values.shape[1])
    for start in range(_REFRESH, len(values), _REFRESH):
        # NaN sorts last. np.nanquantile would go through the columns one by one.
        past = np.sort(values[max(0, start - _HISTORY) : start], axis=0)
        n = (~np.isnan(past)).sum(axis=0)
        rank = (share * np.maximum(n - 1, 0)).astype(int)
        low, high = past[rank, series], past[n - 1 - rank, series]
        known = (n >= _REFRESH) & (low < high)
        rows = clipped[start : start + _REFRESH]
        rows[:, known] = rows[:, known].clip(low[known], high[known])
    counts = ((clipped != values) & ~np.isnan(values)).sum(axis=0)
    report.say(
        "converted",
        f"Winsorising clipped {counts.sum():,} of the returns to the {100 * share:g}% tails of "
        f"their series' last {_HISTORY} rows. A series is clipped once it has {_REFRESH} values.",
        tally(returns.columns, counts),
    )
    return pd.DataFrame(clipped, returns.index, returns.columns, copy=False)
