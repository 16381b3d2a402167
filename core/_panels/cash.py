"""Series that earn a steady rate, as cash does, and so move only by rounding."""

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats

_FEWEST_ROWS, _FEWEST_MOVES = 30, 3
# A range this small a share of the level is the arithmetic's own rounding.
_FLOAT_NOISE = 1e-8
# Ranges, as shares of the usual range of the series that both rise and fall.
_SMALL, _RISKLESS = 0.25, 0.01


def cash_series(values: Floats, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Which columns are constant but for rounding, given each one's least and greatest value."""
    found = (high > low) & (high - low < _FLOAT_NOISE * np.maximum(high, -low))
    for j in np.flatnonzero(_one_way(low, high, _SMALL)):
        column = values[np.isfinite(values[:, j]), j]
        if len(column) >= _FEWEST_ROWS and np.count_nonzero(column) >= _FEWEST_MOVES:
            spread, level = high[j] - low[j], column.mean()
            # Rounding is undone on the next rows and stays within a tick, while real moves add up.
            moves = column - level
            rounding = moves[1:] @ moves[:-1] < 0 and np.ptp(np.cumsum(moves)) < 2 * spread
            # In a short stretch chance can look the same, but does not fall on a few ticks.
            ticks = np.diff(np.sort(column)).max() > 0.4 * spread or spread < abs(level)
            found[j] |= (rounding and (ticks or len(column) > 200)) or spread < 0.05 * abs(level)
    return found


def riskless_series(values: Floats) -> NDArray[np.bool_]:
    """`cash_series`, and those that drift far too little to count, as a bill rate does."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    with np.errstate(invalid="ignore"):
        tiny = _one_way(low, high, _RISKLESS) & (len(values) >= _FEWEST_ROWS)
        # Many such series, or one that no rate resembles, are only in other units.
        tiny &= (high > 1e-6) & (high < 0.05) & (tiny.sum() <= max(2, tiny.size // 20))
        return tiny | cash_series(values, low, high)


def _one_way(low: Floats, high: Floats, share: float) -> NDArray[np.bool_]:
    """Which series never change sign, and span under `share` of what the others usually do."""
    spread = high - low
    one_way, both_ways = (spread > 0) & ((low >= 0) | (high <= 0)), (low < 0) & (high > 0)
    if not one_way.any() or not both_ways.any():
        return np.zeros_like(one_way)
    return one_way & (spread < share * np.median(spread[both_ways]))
