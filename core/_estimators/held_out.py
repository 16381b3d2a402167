"""How well k factors predict days that they were not fitted on.

The rows are cut into contiguous blocks. For each block, the other rows give k components of the
correlation matrix and a diagonal remainder. Each series in the block is then predicted from the
same day's other series by that model's conditional mean, so it never helps to predict itself.
Where a panel has holes, only real values predict and are scored.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats
from factorscope.core._panels import MIN_ROWS
from factorscope.core._spectra import (
    Components,
    Fill,
    GapModel,
    autocorrelation,
    leading,
    outer_sums,
)

BLOCKS = 10
# The cost grows as the cube of k, and nobody reads more factors than this.
MOST_FACTORS = 150
_FIRST_REACH = 12
# In deviations of the training rows, or of the day if that is wilder.
_WILD = 8
# A smaller share of the error is a tie, however many series make it significant.
_TIE = 0.002
_LEAKY = (
    "The series' memory is long for so few rows, so held-out days resemble their neighbours and "
    "too many factors seem to help. Give more rows, or changes instead of levels."
)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Prediction errors for k = 0, 1, …, and what follows from them.

    Attributes:
        errors: (k, T) mean squared error on each day, in units of each series' variance.
        stretch: How many neighbouring days share one surprise, for the standard errors.
        leaky: Whether the memory outlasts the gap that can be left around a block.
    """

    errors: Floats
    stretch: int
    leaky: bool

    @property
    def r2(self) -> Floats:
        total = self.errors.sum(axis=1)
        return 1 - total / total[0]

    @property
    def r2_error(self) -> Floats:
        """The standard error of each R², from its spread over the blocks."""
        sums = np.add.reduceat(self.errors, _bounds(self.errors.shape[1])[:-1], axis=1)
        spread = (sums - np.outer(1 - self.r2, sums[0])).std(axis=1, ddof=1)
        return spread / (sums[0].mean() * np.sqrt(sums.shape[1]))

    def near_best(self, errors_allowed: float = 1.0) -> NDArray[np.intp]:
        """Every k within so many standard errors of the best, rising.

        Days are compared by their log error, so that a few wild ones do not decide.
        """
        # Nor may days on which nothing moves, hence the floor.
        logs = np.log(self.errors + 0.1 * np.median(self.errors, axis=1).min() + 1e-300)
        behind = logs - logs[logs.mean(axis=1).argmin()]
        runs = np.add.reduceat(behind, np.arange(0, behind.shape[1], self.stretch), axis=1)
        error = runs.std(axis=1, ddof=1) * np.sqrt(runs.shape[1])
        return np.flatnonzero(
            runs.sum(axis=1) <= np.maximum(errors_allowed * error, _TIE * logs.shape[1])
        )

    @property
    def useful(self) -> int:
        """The fewest factors that predict as well as any number does."""
        return int(self.near_best()[0])

    @property
    def turned(self) -> bool:
        """Whether the curve has been followed well past its top."""
        last = len(self.errors) - 1
        top = max(int(self.r2.argmax()), int(self.near_best()[-1]))
        return top + max(3, top // 5) <= last

    @property
    def doubts(self) -> tuple[str, ...]:
        return (_LEAKY,) * self.leaky


def held_out(components: Components, at_least: int = 0, enough: int | None = None) -> HeldOut:
    """Follow the curve until it turns down, and to `at_least` factors if the panel allows.

    Args:
        enough: Stop early once this many factors are known to be useful.
    """
    needed = _gap(components)
    gap = min(needed, components.n_obs // 5)
    z = components.quick_copy()
    splits = list(_splits(len(z), gap))
    fewest_rows = min(int(train.sum()) for train, _ in splits)
    size = min(components.n_series, fewest_rows - 1)
    limit = min(max(size // 2, at_least), size - 1, max(components.rank - 1, 0))
    limit = min(limit, max(MOST_FACTORS, at_least))

    errors, reach = np.empty((0, len(z))), min(_FIRST_REACH, limit)
    held = -1
    while True:
        if reach > held:
            # Most curves turn early, so the first models hold only some of the components.
            held = min(limit, max(40, at_least, size // 9)) if held < 0 else limit
            folds = [_Fold(z, train, test, held, components.fill) for train, test in splits]
        more = [fold.errors(range(len(errors), reach + 1)) for fold in folds]
        errors = np.vstack([errors, np.hstack(more)])
        found = HeldOut(errors, max(1, min(2 * gap, len(z) // BLOCKS)), gap < needed)
        settled = found.turned or (enough is not None and found.useful >= enough)
        if reach == limit or (settled and reach >= at_least):
            return found
        reach = min(at_least if settled else reach + max(6, reach // 4), limit)


class _Fold:
    """The model from the rows in `train`. It sees nothing of the others, not even their scale."""

    def __init__(
        self, z: Floats, train: NDArray[np.bool_], test: slice, limit: int, fill: Fill | None
    ) -> None:
        seen, self._present = z[train], None
        if fill:
            # The whole panel's fill has seen the held-out rows, so these holes are filled anew.
            holed = np.where(fill.present[train], seen, np.nan)
            holed[:, fill.present[train].sum(axis=0) < MIN_ROWS] = 0
            seen = GapModel(holed, fill.scores[train], 1).filled()
            self._present = fill.present[test].astype(z.dtype)
        mean = seen.mean(axis=0)
        seen -= mean
        self._scale = np.sqrt(np.einsum("ij,ij->j", seen, seen) / len(seen))
        # A series that moves only in the held-out rows predicts nothing and is not predicted.
        inverse = np.where(self._scale > 1e-4, 1 / np.maximum(self._scale, 1e-4), 0)
        seen *= inverse
        values, vectors = leading(seen, limit)
        self._loadings = np.ascontiguousarray(vectors.T * np.sqrt(values[:limit, None]), z.dtype)
        days = (z[test] - mean) * (1 if self._present is None else self._present)
        self._unexplained = np.square(days[:, inverse == 0]).sum(axis=1)
        days *= inverse
        # One bad tick would spoil the predictions of all the other series, so as a predictor a
        # value is limited. As a target it counts in full.
        wild = _WILD * np.maximum(np.median(np.abs(days), axis=1, keepdims=True) / 0.6745, 1)
        self._tamed = np.clip(days, -wild, wild)
        self._beyond = days - self._tamed

    def errors(self, counts: range) -> Floats:
        """(k, days): each held-out day's mean squared error with k factors."""
        tamed, beyond = self._tamed, self._beyond
        left = 1 - np.square(self._loadings[: counts.start]).sum(axis=0)
        variance, floor = np.square(self._scale), 100 * np.finfo(tamed.dtype).eps
        found = np.empty((len(counts), len(tamed)))
        for row, k in enumerate(counts):
            loadings = self._loadings[:k]
            if row:
                left -= np.square(loadings[-1])
            if self._present is None:
                miss = _misses(tamed, loadings, np.maximum(left, floor))
            else:
                miss = _misses_with_gaps(tamed, self._present, loadings, np.maximum(left, floor))
            miss += beyond
            found[row] = np.square(miss, out=miss) @ variance
        return (found + self._unexplained) / tamed.shape[1]


def _misses(x: Floats, loadings: Floats, left: Floats) -> Floats:
    """Each value less its mean given the others, for covariance Σ = loadingsᵀ·loadings + left.

    That is (Σ⁻¹x)ᵢ / (Σ⁻¹)ᵢᵢ, and the Woodbury identity needs only a k × k inverse for it.
    """
    weighted = loadings / left
    inner = weighted @ loadings.T
    inner.flat[:: len(inner) + 1] += 1
    solved = np.linalg.inv(inner) @ loadings
    own = np.einsum("ij,ij->j", weighted, solved)
    miss = x - (x @ weighted.T) @ solved
    miss /= np.maximum(1 - own, np.finfo(x.dtype).eps)
    return miss


def _misses_with_gaps(x: Floats, present: Floats, loadings: Floats, left: Floats) -> Floats:
    """`_misses` where each day has its own series, and so its own inverse. Holes give 0."""
    scaled, k = (loadings / np.sqrt(left)).T, len(loadings)
    miss = np.empty_like(x)
    for days, inner in outer_sums(present, scaled):
        inner[:, range(k), range(k)] += 1
        inverse = np.linalg.inv(inner)
        factors = np.einsum("tij,tj->ti", inverse, x[days] @ (loadings / left).T)
        outer = (scaled[:, :, None] * scaled[:, None]).reshape(len(scaled), k * k)
        own = inverse.reshape(len(inverse), k * k) @ outer.T
        miss[days] = (x[days] - factors @ loadings) / np.maximum(1 - own, np.finfo(x.dtype).eps)
    return miss * present


def _gap(components: Components) -> int:
    """Rows to leave out on each side of a block, so that memory does not carry it into training."""
    residuals = components.residuals(min(10, components.size // 4))
    # The most persistent series are the ones that leak, but one series' lag-1 is partly chance.
    lag1 = max(np.quantile(np.abs(autocorrelation(z)), 0.75) for z in (components.z, residuals))
    # Centring pulls it down.
    lag1 += (1 + 4 * lag1) / components.n_obs - 0.7 / np.sqrt(components.n_obs)
    return 0 if lag1 < 0.15 else int(np.log(0.1) / np.log(min(lag1, 0.99)))


def _bounds(n_obs: int) -> NDArray[np.intp]:
    return np.linspace(0, n_obs, min(BLOCKS, n_obs) + 1).round().astype(np.intp)


def _splits(n_obs: int, gap: int) -> Iterator[tuple[NDArray[np.bool_], slice]]:
    rows = np.arange(n_obs)
    for first, end in pairwise(_bounds(n_obs)):
        yield (rows < first - gap) | (rows >= end + gap), slice(first, end)
