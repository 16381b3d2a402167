"""What one series looks like by its values: a price, a return, or neither."""

import numpy as np

from factorscope.core._reading.arranging import RANDOM, relative_step, roughness
from factorscope.core._reading.parsing import spread

LARGE, SMALL = 0.25, 0.03  # Typical returns this large are no fractions, and this small no percent.
AROUND_ONE = (0.9, 1.1)  # Where gross returns lie.
_FALLS = 0.1  # More of any return series' values are negative.
_WALK, _SMOOTHEST, _ROUGHEST = 4, 0.2, 0.7  # A walk of T rows is seldom rougher than 4 / √T.
_NEAR_ZERO, _BAD_TICKS = 0.2, 2  # As a share of the level; and how many such values may be errors.
_BOUNCE, _LEAP = 0.15, 0.4  # A short price series may step by the first share, none by the second.
_FEWEST, _LATEST = 30, 1000  # Rows to judge a season or leaps by, and that are enough.
_SEASONS = (12, 24, 52)  # Rows after which months, hours and weeks repeat.
_SHORTEST_LAG, _LONGEST_LAG, _FEWEST_SEASONS = 4, 32, 6
_NO_FURTHER = 1.15  # A series that moves no further than this over many rows than in one stays put.


def looks_like(column: np.ndarray) -> str | None:
    """Prices, returns, other, or None for a column too short or flat to say."""
    column = column[~np.isnan(column) & (column != 0)]
    if len(column) < 2 or column.min() == column.max():
        return None
    if (column < 0).mean() > _FALLS:
        walk = np.clip(_WALK / np.sqrt(len(column)), _SMOOTHEST, _ROUGHEST)
        return "returns" if roughness(column) > walk else "other"
    if crosses_zero(column):
        return "other"
    column = column[column > 0]
    latest = column[-_LATEST:]
    leaps = len(column) >= _FEWEST and relative_step(latest) > _LEAP
    return "prices" if is_level(column) and not (leaps or _reverts(np.log(latest))) else "other"


def crosses_zero(column: np.ndarray) -> bool:
    """A price does not pass through zero, though a bad tick or a code may lie below it."""
    below, above = column[column < 0], column[column > 0]
    if len(below) <= _BAD_TICKS or len(below) > 2 * _FALLS * len(above):
        return len(below) > _BAD_TICKS
    return len(set(below[below > -_NEAR_ZERO * np.median(above)])) > _BAD_TICKS


def is_level(column: np.ndarray) -> bool:
    """Whether each value stays near the one before."""
    column = column[column > 0]
    if len(column) < 2 or column.min() == column.max():
        return False
    # A short or bouncing price is rough too, but its steps are small beside its level.
    gross = AROUND_ONE[0] < np.median(column) < AROUND_ONE[1]
    return roughness(column) < RANDOM or (relative_step(column) < _BOUNCE and not gross)


def typical(values: np.ndarray) -> float:
    """The median size of the values that are not zero."""
    sizes = np.abs(values[:, spread(range(values.shape[1]), 2 * _FEWEST)])
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) if len(sizes) else 0.0


def _reverts(logs: np.ndarray) -> bool:
    """Whether a series keeps coming back, as a temperature does.

    A price moves about the square root of k times as far in k rows as in one.
    """
    # Stale prices would make the single steps look long.
    logs = logs[np.append(True, np.diff(logs) != 0)]
    if len(logs) < _FEWEST:
        return False
    lags = {min(max(len(logs) // 10, _SHORTEST_LAG), _LONGEST_LAG)}
    lags |= {k for k in _SEASONS if _FEWEST_SEASONS * k <= len(logs)}

    def usual_move(lag: int) -> float:
        moves = abs(logs[lag:] - logs[:-lag])
        return float(np.partition(moves, len(moves) // 2)[len(moves) // 2])

    step = usual_move(1)
    return any(
        usual_move(k) < step * max(_NO_FURTHER, min(k, _LONGEST_LAG) ** 0.5 / 2) for k in lags
    )
