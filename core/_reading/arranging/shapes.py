"""What a column of numbers looks like, whatever it is called."""

import numpy as np

# Shares of rows that allow for errors and gaps, and for only a few of them.
MOSTLY, NEARLY_ALL = 0.8, 0.9
RANDOM = 0.9  # Rougher values are near to independent draws.
_CALM = 0.12  # A price's usual step, even over a month, is a smaller share of its level.
_REGULAR = 0.6  # Weekdays step by one day on four rows in five, and holidays take some more.
_FEWEST_VOLUMES, _FEWEST_TICKS = 5, 30  # Fewer rows may look so by chance.


def roughness(column: np.ndarray) -> float:
    """Steps against spread: about 1.4 for independent draws, and near 0 for a long walk."""
    column = column / (np.abs(column).max() or 1)
    width = np.abs(column - column.mean()).mean()
    return float(np.abs(np.diff(column)).mean() / width) if width else 0.0


def relative_step(column: np.ndarray) -> float:
    """The usual change from row to row, as a share of the level."""
    return float(np.median(np.abs(np.diff(column))) / (np.median(np.abs(column)) or 1))


def like_price(column: np.ndarray) -> bool:
    column = column[np.isfinite(column)]
    return bool(len(column) > 1 and column.min() > 0 and relative_step(column) < _CALM)


def like_volume(column: np.ndarray) -> bool:
    """Whole numbers, never negative, that leap from row to row as no price does."""
    column = column[np.isfinite(column)]
    whole = len(column) >= _FEWEST_VOLUMES and column.min() >= 0 and not (column % 1).any()
    return bool(whole and relative_step(column) > _CALM)


def usual_step(column: np.ndarray, slack: float = 1e-6) -> float | None:
    """The step of a column that runs one way by regular steps.

    It may pause and start again, as the time in a long table does, and skip as weekdays do.
    """
    steps = np.diff(column)
    steps = steps[steps != 0]
    if len(steps) < 2 or not np.isfinite(steps).all():
        return None
    step = float(np.quantile(steps, 0.5, method="lower"))
    if (np.sign(steps) == np.sign(step)).mean() < MOSTLY:
        return None
    if (abs(steps - step) <= slack * abs(step)).mean() >= _REGULAR:
        return step
    # A clock that was rounded or jitters still never strays a step from a straight line.
    line = np.linspace(column[0], column[-1], len(column))
    return step if len(column) >= _FEWEST_TICKS and abs(column - line).max() < abs(step) else None


def runs_one_way(column: np.ndarray) -> bool:
    steps = np.diff(column)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))
