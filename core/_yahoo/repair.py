"""The last step of a history's repair, and what the whole repair changed."""

import numpy as np
import pandas as pd

from factorscope.core._yahoo.history import Repair

# Yahoo's adjusted closes have about seven digits, so a smaller change of a return is rounding.
_ROUNDING = 1e-5
# The true move, as a logarithm, that may come on top of a change of unit.
_DAYS_MOVE = 0.3


def in_one_unit(closes: pd.Series, quotes: pd.DataFrame) -> pd.Series:
    """Undo jumps of a hundred times in adjusted closes. `quotes` is Yahoo's table, unrepaired.

    yfinance looks for a whole day in the wrong unit, and passes a day whose close alone is.
    """
    closes = closes.dropna()
    jumps = np.log(closes.where(closes > 0).ffill()).diff().fillna(0)
    steps = np.sign(jumps).where((jumps.abs() - np.log(100)).abs() < _DAYS_MOVE, 0)
    if steps.sum() == -steps.abs().sum() == -1:
        # One fall that never comes back may be a collapse, if the day's trading bears it out.
        days = quotes.loc[: steps.idxmin()].tail(2)
        if days["Close"].between(days["Low"] / 2, days["High"] * 2).all():
            return closes
    units = steps.cumsum()
    return closes / 100 ** (units - units.mode().iloc[0])


def changes(before: pd.Series, after: pd.Series) -> tuple[Repair, ...]:
    """The returns that differ. Prices would mislead: one mended dividend moves all before it."""
    new = after.pct_change().iloc[1:]
    old = before.pct_change().reindex(new.index)
    differs = ~np.isclose(old, new, rtol=0, atol=_ROUNDING, equal_nan=True)
    return tuple(
        Repair(str(day.date()), float(old[day]), float(new[day])) for day in new.index[differs]
    )
