"""Where the variance of a series of heavy-tailed moves changes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats

# All chosen on simulated markets: docs/method.md says what each trades off.
_DEGREES = 4
_LEVELS = np.geomspace(0.5, 8192, 29)
# In log-likelihood: the price of a change, and of a flare that returns to where it began.
CHANGE_COST, FLARE_COST = 10.0, 14.0
FLARE_ROWS = (1, 2, 3, 4, 5, 7, 10, 14, 20)
_FLARE_RATIO = 9


class Spell(NamedTuple):
    """Rows from `start` up to `stop` with one level: the variance of moves, 1 for noise alone."""

    start: int
    stop: int
    level: float


def level_scores(moves: Floats, present: Floats) -> Floats:
    """(T, levels) log-likelihoods of Student's t. A factor's part falls with its absent members."""
    variances = 1 + np.outer(present, _LEVELS - 1)
    squares = np.square(moves)[:, None] / (variances * (_DEGREES - 1))
    scores = -0.5 * np.log(variances) - (_DEGREES + 1) / 2 * np.log1p(squares)
    # A move of exactly nothing is a holiday or a gap.
    return (scores * (moves != 0)[:, None]).astype(np.float32)


def level_of(scores: Floats) -> float:
    """The likeliest level of these rows, between the grid's points."""
    total = scores.sum(axis=0, dtype=float)
    weights = np.exp((total - total.max()) / max(len(scores) / 20, 1))
    return float(np.exp(weights @ np.log(_LEVELS) / weights.sum()))


def likeliest_cuts(scores: Floats, costs: Floats) -> list[list[int]]:
    """For each of K series, the rows on which the likeliest path of levels changes (Viterbi).

    Args:
        scores: (T, K, levels), from `level_scores`.
        costs: (T, K) the price of a change on each row.
    """
    best = np.zeros(scores.shape[1:])
    jumped, leader = np.zeros(scores.shape, bool), np.zeros(costs.shape, int)
    every = np.arange(len(best))
    for row, (score, cost) in enumerate(zip(scores, costs, strict=True)):
        leader[row] = best.argmax(axis=1)
        floor = (best[every, leader[row]] - cost)[:, None]
        jumped[row] = best < floor
        best = np.maximum(best, floor) + score
    paths = []
    for k, level in enumerate(best.argmax(axis=1)):
        cuts = [len(scores)]
        while (rows := np.flatnonzero(jumped[: cuts[0], k, level])).size:
            cuts.insert(0, int(rows[-1]))
            level = leader[cuts[0], k]
        paths.append(cuts[:-1])
    return paths


def spells_between(scores: Floats, cuts: list[int]) -> list[Spell]:
    """The spells between the cuts, each cut moved to the median of where it may lie."""
    edges = [0, *cuts, len(scores)]
    for i in range(1, len(edges) - 1):
        start, cut, stop = edges[i - 1 : i + 2]
        old, new = (scores[a:b].sum(axis=0).argmax() for a, b in ((start, cut), (cut, stop)))
        fits = np.cumsum(scores[start : stop - 1, old] - scores[start : stop - 1, new], dtype=float)
        chance = np.cumsum(np.exp(fits - fits.max()))
        edges[i] = start + 1 + int(np.searchsorted(chance, chance[-1] / 2))
    return [Spell(a, b, level_of(scores[a:b])) for a, b in pairwise(edges)]


def with_flares(scores: Floats, spells: list[Spell], costs: Floats) -> list[Spell]:
    """Cut out the runs of a few rows that are far above their spell and worth their (T,) cost."""
    found, todo = [], spells[::-1]
    while todo:
        spell = todo.pop()
        flare = _best_flare(scores, spell, costs)
        if flare is None:
            found.append(spell)
            continue
        parts = spell._replace(stop=flare.start), flare, spell._replace(start=flare.stop)
        todo += [part for part in parts[::-1] if part.stop > part.start]
    return found


def _best_flare(scores: Floats, spell: Spell, costs: Floats) -> Spell | None:
    rows, high = scores[spell.start : spell.stop], _FLARE_RATIO * spell.level <= _LEVELS
    if not high.any():
        return None
    gains = rows[:, high] - rows[:, [np.abs(np.log(_LEVELS / spell.level)).argmin()]]
    sums = np.vstack([np.zeros(high.sum()), np.cumsum(gains, axis=0, dtype=float)])
    most, best = 0.0, None
    for length in (length for length in FLARE_ROWS if length < len(rows)):
        net = (sums[length:] - sums[:-length]).max(axis=1)
        net -= costs[spell.start : spell.start + len(net)]
        if net.max() > most:
            most, start = net.max(), spell.start + int(net.argmax())
            best = Spell(start, start + length, level_of(scores[start : start + length]))
    return best
