"""What a column of numbers looks like, whatever it is called."""

import numpy as np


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
    return bool(len(column) > 1 and column.min() > 0 and relative_step(column) < 0.12)


def like_volume(column: np.ndarray) -> bool:
    """Whole numbers, never negative, that leap from row to row as no price does."""
    column = column[np.isfinite(column)]
    whole = len(column) >= 5 and column.min() >= 0 and not (column % 1).any()
    return bool(whole and relative_step(column) > 0.12)


def usual_step(column: np.ndarray, slack: float = 1e-6) -> float | None:
    """The step of a column that runs one way by regular steps.

    It may pause and start again, as the time in a long table does, and skip as weekdays do.
    """
    steps = np.diff(column)
    steps = steps[steps != 0]
    if len(steps) < 2 or not np.isfinite(steps).all():
        return None
    step = float(np.quantile(steps, 0.5, method="lower"))
    if (np.sign(steps) == np.sign(step)).mean() < 0.8:
        return None
    if (abs(steps - step) <= slack * abs(step)).mean() >= 0.6:
        return step
    # A clock that was rounded or jitters still never strays a step from a straight line.
    line = np.linspace(column[0], column[-1], len(column))
    return step if len(column) >= 30 and abs(column - line).max() < abs(step) else None


def runs_one_way(column: np.ndarray) -> bool:
    steps = np.diff(column)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))
