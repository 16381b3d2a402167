"""Pairs of series that are nearly one on the rows that both have."""

from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats

_FEWEST_SHARED = 30
# Candidates are found on a sample of the rows, and then checked on all.
_SAMPLE, _FEWEST_SAMPLED, _CANDIDATE, _BLOCK = 200, 10, 0.97, 256


class Pair(NamedTuple):
    earlier: int
    later: int
    closeness: float  # The absolute correlation.


def close_pairs(values: Floats) -> list[Pair]:
    """For each series with gaps, the other that it is closest to, if that is very close."""
    present = np.isfinite(values)
    holed = np.flatnonzero(~present.all(axis=0) & (present.sum(axis=0) >= _FEWEST_SHARED))
    if not holed.size:
        return []
    sample = values[np.unique(np.linspace(0, len(values) - 1, _SAMPLE).astype(int))]
    has = np.isfinite(sample).astype(float)
    x = np.where(has, sample, 0.0)
    x /= np.maximum(np.abs(x).max(axis=0), 1e-300)
    x -= has * x.sum(axis=0) / np.maximum(has.sum(axis=0), 1)
    squares, found = np.square(x), {}
    for some in np.split(holed, range(_BLOCK, holed.size, _BLOCK)):
        sizes = (squares[:, some].T @ has) * (has[:, some].T @ squares)
        alike = np.abs(x[:, some].T @ x) / np.sqrt(np.maximum(sizes, 1e-300))
        alike[has[:, some].T @ has < _FEWEST_SAMPLED] = 0
        alike[np.arange(some.size), some] = 0
        for row in np.flatnonzero(alike.max(axis=1) > _CANDIDATE):
            i, j = sorted((int(some[row]), int(alike[row].argmax())))
            found[i, j] = _closeness(values[:, [i, j]][present[:, i] & present[:, j]])
    return [Pair(i, j, closeness) for (i, j), closeness in found.items() if closeness]


def _closeness(shared: Floats) -> float:
    # Two series that hardly trade can move together by chance.
    if shared.all(axis=1).sum() < _FEWEST_SHARED or not np.ptp(shared, axis=0).all():
        return 0.0
    return float(abs(np.corrcoef((shared / np.abs(shared).max(axis=0)).T)[0, 1]))
