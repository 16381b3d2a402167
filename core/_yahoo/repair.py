"""The last step of a history's repair, and what the whole repair changed."""

import numpy as np
import pandas as pd

from factorscope.core._yahoo.history import Repair

# Yahoo's adjusted closes have about seven digits, so a smaller change of a return is rounding.
_ROUNDING = 1e-5
# The true move, as a logarithm, that may come on top of a change of unit.
_DAYS_MOVE = 0.3
# The least ratio of two closes that is taken for a shift of level if the day's trading is calm.
_SHIFT = 4.5
# Under this price, one tick can multiply it.
_PENNY = 0.1
# A day is wild if its range or volume is this many times that of the rows on each side.
_WILD, _SIDE = 3, 10


def in_one_unit(closes: pd.Series, quotes: pd.DataFrame) -> pd.Series:
    """Undo changes of unit and shifts of level in adjusted closes.

    yfinance passes a day whose close alone is in the wrong unit, checks a shift only against
    hourly prices, and can mend one end of a faulty stretch and leave the other. So whether a
    jump is real is judged on `quotes`, Yahoo's table before any repair.
    """
    closes = closes.dropna()
    jumps = _jumps(closes)
    steps = _unit_steps(jumps)
    quoted = _unit_steps(_jumps(quotes["Close"]))
    # Only a lone fall of a hundred times may be a collapse.
    if quoted.sum() == -quoted.abs().sum() == -1 and _traded(quotes, quoted.idxmin()):
        steps[steps.index == quoted.idxmin()] = 0
    units = steps.cumsum()

    ratios = pd.Series(1.0, closes.index)
    large = (jumps.abs() > np.log(_SHIFT)) & (steps == 0)
    for day in closes.index[large]:
        pennies = (quotes["Close"].loc[:day].tail(2) < _PENNY).any()
        if not pennies and not _traded(quotes, day):
            # Such shifts are misplaced splits, whose ratios are whole.
            ratios[day] = np.round(np.exp(abs(jumps[day]))) ** np.sign(jumps[day])
    levels = ratios.cumprod()
    return closes / 100 ** (units - units.mode().iloc[0]) / (levels / levels.tail(5).median())


def _jumps(closes: pd.Series) -> pd.Series:
    return np.log(closes.where(closes > 0).ffill()).diff().fillna(0)


def _unit_steps(jumps: pd.Series) -> pd.Series:
    return np.sign(jumps).where((jumps.abs() - np.log(100)).abs() < _DAYS_MOVE, 0)


def _traded(quotes: pd.DataFrame, day: pd.Timestamp) -> bool:
    """Whether the trading of a day bears out a great move of its close."""
    if day not in quotes.index:
        return False
    row = quotes.index.get_loc(day)
    pair = quotes.iloc[max(row - 1, 0) : row + 1]
    if not pair["Close"].between(pair["Low"] / 2, pair["High"] * 2).all():
        return False

    def stands_out(values: pd.Series) -> bool:
        # Both sides, since a misplaced split shifts the volume too.
        sides = values.iloc[max(row - _SIDE, 0) : row], values.iloc[row + 1 : row + 1 + _SIDE]
        return not any(values.iloc[row] <= _WILD * side.median() for side in sides if len(side))

    spread = (quotes["High"] / quotes["Low"] - 1).fillna(0)
    # The range is the high over the low. After a collapse the next days are wide as well.
    wide = spread.iloc[row] > 0.25 or (spread.iloc[row] > 0.1 and stands_out(spread))
    return bool(wide or ("Volume" in quotes and stands_out(quotes["Volume"].fillna(0))))


def changes(before: pd.Series, after: pd.Series) -> tuple[Repair, ...]:
    """The returns that differ. Prices would mislead: one mended dividend moves all before it."""
    new = after.pct_change(fill_method=None).iloc[1:]
    old = before.pct_change(fill_method=None).reindex(new.index)
    differs = ~np.isclose(old, new, rtol=0, atol=_ROUNDING, equal_nan=True)
    return tuple(
        Repair(str(day.date()), float(old[day]), float(new[day])) for day in new.index[differs]
    )
