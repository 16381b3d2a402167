"""What columns of numbers look like, alone and together, whatever they are called."""

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

# Shares of rows that allow for errors and gaps, and for only a few of them.
MOSTLY, NEARLY_ALL = 0.8, 0.9
RANDOM = 0.9  # Rougher values are near to independent draws.
_CALM = 0.12  # A price's usual step, even over a month, is a smaller share of its level.
_REGULAR = 0.6  # Weekdays step by one day on four rows in five, and holidays take some more.
_FEWEST_VOLUMES, _FEWEST_TICKS = 5, 30  # Fewer rows may look so by chance.
MOST_FIELDS = 60  # No vendor gives more for one ticker.
_ROWS, _FEWEST_ROWS = 300, 8  # The latest rows are enough, and fewer show nothing.
_WIDEST = 12  # The mean distance from low to high, in usual steps: about 3 for a random walk.
_CALM_LOGS = 0.15  # Volumes step by more than this, and so seem close to anything.
_EXACT, _NEAR = 0.02, 0.7  # In usual steps: a previous close misses the close, and an open does.
_STILL, _LAGGING = 0.05, 0.7  # An adjustment moves by less than that; a rougher ratio catches up.
_FEW, _SOME, _MANY = 6, 8, 10  # The more columns there are, the likelier a pattern is chance.
_SURE_ROWS, _SURER_ROWS = 20, 30  # So more than `_SOME` columns need more rows.
_EVEN, _CROSSING = 0.2, 0.25  # A range that varies less is fixed; open and close cross more often.
_APART = 0.5  # A field's ratio to the close varies far less than the field does.
_SIGNIFICANT = 2.6  # Standard errors, for 1% in a sign test.
_TIED = 1.2  # Misses within this ratio of each other leave the close open.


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


class Bars(NamedTuple):
    """Columns that are prices of one thing.

    Attributes:
        closes: The positions of those that may be its close, the likeliest first.
        sure: False where separate series could have behaved so by chance.
        strangers: How many further columns are prices that move on their own.
    """

    closes: list[int]
    sure: bool
    strangers: int


def find_bars(columns: list[np.ndarray]) -> Bars | None:
    """Tell open, high, low and close by their values, which are one series' in order of time.

    The high and the low enclose the others closely on every row. The close is the one that the
    next row's open, or its previous close, starts from.
    """
    if not 2 <= len(columns) <= MOST_FIELDS:
        return None
    values = np.array(columns, dtype=float)
    known = np.isfinite(values) & (values > 0)
    usable = known.sum(axis=1) >= max(3, MOSTLY * np.sort(known.sum(axis=1))[-2])
    places = np.flatnonzero(usable)
    whole = np.log(values[usable][:, known[usable].all(axis=0)])
    logs = whole[:, -_ROWS:]
    if len(places) < 2 or logs.shape[1] < _FEWEST_ROWS:
        return None
    steps = np.array([np.median(row[row > 0]) if row.any() else 0 for row in abs(np.diff(logs))])
    calm = (steps > 0) & (steps < _CALM_LOGS)
    if calm.sum() < 2:
        return None
    places, logs, steps = places[calm], logs[calm], steps[calm]
    inside, band = _enclosed(logs, steps)
    closes, miss = _leaders(logs, steps, inside or list(range(len(logs))))
    exact = miss < _EXACT
    if band is None and not closes:
        return None
    closes, leads = closes or inside, bool(closes)
    # A high, a low or an average follows the close within a row or two.
    ratios = logs - logs[closes[0]]
    apart = ratios.std(axis=1) > _APART * logs.std(axis=1)
    strangers = int((apart & (np.array([*map(roughness, ratios)]) < _LAGGING)).sum())
    if band is None:
        return Bars(places[closes].tolist(), exact and len(columns) <= _FEW, strangers)
    # Separate walks drift apart and together slowly, where each row has a range of its own.
    enough = len(band) >= (_SURE_ROWS if len(columns) <= _SOME else _SURER_ROWS)
    fresh = bool(np.ptp(band) < _EVEN * band.mean() or roughness(band) > RANDOM)
    pairs = combinations(logs[inside], 2)
    crossing = any(np.diff(one < other).mean() > _CROSSING for one, other in pairs)
    # Many series that scatter around their own levels also have a highest and a lowest.
    walks = len(columns) <= _SOME or np.median([*map(roughness, logs[inside])]) < 1
    enough &= bool(walks and len(inside) <= _MANY)
    sure = exact or (enough and ((fresh and (leads or crossing)) or (crossing and miss < _NEAR)))
    return Bars(places[closes + _rescaled(whole[calm], steps, closes)].tolist(), sure, strangers)


def behave_as_fields(columns: list[np.ndarray], sure: bool, volumes: bool = True) -> bool:
    """Whether columns are bars, or prices beside volumes."""
    if len(columns) > MOST_FIELDS:
        return False
    if volumes and any(map(like_volume, columns)) and any(map(like_price, columns)):
        return True
    bars = find_bars(columns)
    return bars is not None and (bars.sure or not sure)


def _enclosed(logs: np.ndarray, steps: np.ndarray) -> tuple[list[int], np.ndarray | None]:
    """The most columns that lie between a high and a low, and the distance between those."""
    gaps = logs.mean(axis=1)[:, None] - logs.mean(axis=1)
    above = ((logs[:, None] < logs - 1e-9).mean(axis=2) <= _EXACT) & (gaps > 1e-9)
    tight = above & (gaps <= _WIDEST * np.minimum.outer(steps, steps))
    counts = tight * (above.astype(int) @ above.astype(int))
    if not counts.any():
        return [], None
    high, low = np.unravel_index(counts.argmax(), counts.shape)
    return np.flatnonzero(above[high] & above[:, low]).tolist(), logs[high] - logs[low]


def _leaders(logs: np.ndarray, steps: np.ndarray, among: list[int]) -> tuple[list[int], float]:
    """The columns that another takes up best on the next row, and by how many steps it misses."""
    misses: dict[int, float] = {}
    near = abs(logs.mean(axis=1)[:, None] - logs.mean(axis=1)) <= 2 * steps
    for first, then in permutations(range(len(logs)), 2):
        if not near[first, then] or first not in among:
            continue
        forward = abs(logs[then, 1:] - logs[first, :-1])
        backward = abs(logs[first, 1:] - logs[then, :-1])
        wins = np.sign(backward - forward)
        # A sign test, so that a short table needs a clearer lead than a long one.
        significant = wins.sum() > _SIGNIFICANT * np.sqrt(abs(wins).sum())
        if significant and np.median(forward) < MOSTLY * np.median(backward):
            miss = float(np.median(forward) / steps[first])
            misses[first] = min(miss, misses.get(first, miss))
    best, leaders = min(misses.values(), default=np.inf), list[int]()
    for j in sorted(misses, key=misses.__getitem__):
        if misses[j] <= _TIED * best and not any(np.array_equal(logs[j], logs[i]) for i in leaders):
            leaders.append(j)
    return leaders, best


def _rescaled(logs: np.ndarray, steps: np.ndarray, closes: list[int]) -> list[int]:
    """What may be the adjusted close: the close times a factor near 1 that seldom moves."""
    ratios, small = logs - logs[closes[0]], _STILL * steps[closes[0]]
    still = (np.median(abs(np.diff(ratios)), axis=1) < small) & (small < np.ptp(ratios, axis=1) / 3)
    near = abs(ratios[:, [0, -1]]).min(axis=1) < np.log(2)
    return [j for j in np.flatnonzero(still & near).tolist() if j not in closes]
