"""Fill a panel's holes with what its factors predict, plus a drawn residual.

A hole filled with its expected value alone has no residual, which narrows the residual spectrum
and turns the pattern of the holes into factors. The drawn values serve the spectrum only.
"""

from collections.abc import Iterator

import numpy as np

from factorscope.core._base import Floats

_LEAST_NOISE = 1e-6
# Rows on each side over which a day's volatility is pooled with its neighbours'.
_NEARBY = 10
# Series' and days' scales are found in turn, which is slow where few series span both regimes.
_SCALE_ROUNDS = 12
# The most cells of k x k matrices, one a row, that are held at once.
_BLOCK_CELLS = 2**21


class GapModel:
    """Factor analysis on the cells that are there, with AR(1) residuals of changing volatility.

    Args:
        values: (T, N), NaN in the holes.
        scores: (T, k) factors to start from, with variance 1.
        sweeps: Rounds of the EM algorithm.

    Attributes:
        scores: Each row's expected factors, given the series that it has.
        slow_variance: Each row's residual variance, pooled over its neighbours, with mean near 1.
    """

    def __init__(self, values: Floats, scores: Floats, sweeps: int = 2) -> None:
        self._values, present = values, np.isfinite(values)
        self._seen, self._counts = present.astype(np.float32), np.maximum(present.sum(axis=0), 1)
        z, self._mean, self._scale = _standardised(values, self._seen, self._counts)
        # Draws go by a statistic of each series, so that the order of the columns does not matter.
        self._place = np.einsum("ij,ij,ij,ij->j", z, z, z, z, dtype=float).argsort().argsort()
        self.scores, self._loadings = scores.astype(np.float32), np.zeros((z.shape[1], 0), z.dtype)
        self._doubt = np.zeros((scores.shape[1],) * 2, np.float32)
        self._noise = np.full(z.shape[1], 0.5, np.float32)
        residuals = self._fit_loadings(z)
        for _ in range(sweeps if scores.size else 0):
            self._fit_scores(z)
            residuals = self._fit_loadings(z)
        self._holes = np.nonzero(~present)
        self._fit_residuals(residuals)

    def filled(self, draw: int = 0) -> Floats:
        """The values with every hole filled. The same `draw` gives the same values."""
        rng, (rows, series) = np.random.default_rng([draw, 20]), self._holes
        path = self._known.copy()
        shocks = rng.standard_normal(path.shape, np.float32)[rows, self._place[series]]
        path[rows, series] = self._pull + self._spread * shocks
        for row in np.unique(rows[rows > 0]):
            path[row] += self._carry[row] * path[row - 1]
        path *= np.outer(self._days, self._series)
        # A row with few series says little about its factors, so those are drawn too.
        scores, shocks = self.scores.copy(), rng.standard_normal(self.scores.shape, np.float32)
        # Their errors are made of the residuals, and so have the same memory.
        shocks[1:] *= np.sqrt(1 - self._memory**2)
        for row in range(1, len(shocks)):
            shocks[row] += self._memory * shocks[row - 1]
        scores += self._days[:, None] * np.einsum("tij,tj->ti", self._roots, shocks)
        path += scores @ self._loadings.T + self._level
        filled = self._values.copy()
        filled[rows, series] = self._mean[series] + self._scale[series] * path[rows, series]
        return filled

    def _fit_loadings(self, z: Floats) -> Floats:
        """Regress each series on the factors of its own rows. Returns the residuals, 0 in holes."""
        k = self.scores.shape[1]
        design = np.column_stack([np.ones(len(z), z.dtype), self.scores])
        pulls = z.T @ design
        # A short series' loadings are drawn toward 0, by how large the others' are.
        usual = np.square(pulls[:, 1:] / self._counts[:, None]).mean(axis=0) + 1e-4
        found = np.empty_like(pulls)
        for block, sums in outer_sums(self._seen.T, design):
            sums[:, 1:, 1:] += self._counts[block, None, None] * self._doubt
            sums[:, range(1, k + 1), range(1, k + 1)] += self._noise[block, None] / usual
            sums[:, 0, 0] += 1e-3
            found[block] = np.linalg.solve(sums, pulls[block, :, None])[..., 0]
        self._level, self._loadings = found[:, 0], found[:, 1:]
        residuals = z - design @ found.T
        residuals *= self._seen
        left = np.einsum("ij,ij->j", residuals, residuals) / self._counts
        left += ((self._loadings @ self._doubt) * self._loadings).sum(axis=1)
        free = np.maximum(1 - (k + 1) / self._counts, 0.25)
        self._noise = np.maximum(left / free, _LEAST_NOISE).astype(np.float32)
        return residuals

    def _fit_scores(self, z: Floats) -> None:
        """Each row's factors given its own series, turned so that they have variance 1."""
        k, weighted = self.scores.shape[1], self._loadings / self._noise[:, None]
        pulls = z @ weighted - self._seen @ (self._level[:, None] * weighted)
        spreads = np.empty((len(z), k, k), np.float32)
        for block, sums in outer_sums(self._seen, self._loadings / np.sqrt(self._noise)[:, None]):
            # The factors' own variance, and a little more than float32 can lose.
            sums[:, range(k), range(k)] += 1 + 1e-6 * sums.max()
            spreads[block] = np.linalg.inv(sums)
        scores, doubt = np.einsum("tij,tj->ti", spreads, pulls), spreads.mean(axis=0)
        turn = np.linalg.inv(np.linalg.cholesky(scores.T @ scores / len(z) + doubt))
        self.scores, self._doubt = scores @ turn.T, turn @ doubt @ turn.T
        self._spreads, self._turn = spreads, turn

    def _fit_residuals(self, residuals: Floats) -> None:
        """The law of each hole's residual, given the row before and the next real value."""
        seen, k = self._seen, self.scores.shape[1]
        self._roots = np.zeros((len(seen), 0, 0), np.float32)
        if k:
            self._roots = self._turn @ np.linalg.cholesky(self._spreads)
            del self._spreads
        squares = np.square(residuals)
        own = np.maximum(squares.sum(axis=0) / self._counts, _LEAST_NOISE).astype(np.float32)
        series, by_day = own, seen.sum(axis=1)
        for _ in range(_SCALE_ROUNDS):
            days, self.slow_variance = _day_variances(squares @ (1 / series), by_day)
            # A series that has seen only calm days is wilder than its own sample says.
            series = (own * self._counts / np.maximum(days @ seen, 1e-6)).astype(np.float32)
            series = np.maximum(series, _LEAST_NOISE)
        self._days, self._series = np.sqrt(days), np.sqrt(series * self._noise / own)
        residuals /= np.outer(self._days, self._series)
        self._known, (rows, columns) = residuals, self._holes

        ahead = np.where(seen > 0, np.arange(len(seen), dtype=np.int32)[:, None], len(seen))
        ahead = np.minimum.accumulate(ahead[::-1])[::-1][rows, columns]
        memory = _memories(residuals, seen, k)
        self._memory, memory = float(memory.mean()), memory[columns]
        after = np.where(ahead < len(seen), memory ** (ahead - rows), 0)
        before = np.where(rows > 0, memory, 0)
        both = 1 - np.square(before * after)
        self._carry = np.zeros_like(seen)
        self._carry[rows, columns] = before * (1 - after**2) / both
        following = residuals[np.minimum(ahead, len(seen) - 1), columns]
        self._pull = after * (1 - before**2) / both * following
        self._spread = np.sqrt((1 - before**2) * (1 - after**2) / both)


def outer_sums(weights: Floats, vectors: Floats) -> Iterator[tuple[slice, Floats]]:
    """For blocks of the rows of (M, N) weights, each row's Σ weight · v·vᵀ over (N, k) vectors."""
    k = vectors.shape[1]
    size = max(_BLOCK_CELLS // max(k * k, 1), 1)
    for first in range(0, len(weights), size):
        block = slice(first, first + size)
        sums = np.zeros((len(weights[block]), k * k), vectors.dtype)
        for start in range(0, len(vectors), size):
            part = vectors[start : start + size]
            outer = (part[:, :, None] * part[:, None]).reshape(len(part), k * k)
            sums += weights[block, start : start + size] @ outer
        yield block, sums.reshape(len(sums), k, k)


def _standardised(values: Floats, seen: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """The cells that are there with mean 0 and variance 1, 0 in the holes; the mean; the scale."""
    z = np.where(seen > 0, values, 0.0)
    mean = z.sum(axis=0) / counts
    z -= mean
    z *= seen
    # Dividing by the range first keeps the squares finite at any scale.
    reach = np.maximum(z.max(axis=0), -z.min(axis=0))
    z /= np.where(reach > 0, reach, 1)
    deviation = np.sqrt(np.einsum("ij,ij->j", z, z) / counts)
    z /= np.where(reach > 0, deviation, 1)
    return z.astype(np.float32), mean, reach * deviation


def _day_variances(sums: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Each row's variance from its sum of `counts` squares, and the slow part of it."""
    kernel = np.ones(2 * _NEARBY + 1)
    near_sums, near_counts = (np.convolve(x, kernel)[_NEARBY:-_NEARBY] for x in (sums, counts))
    near_counts, counts = np.maximum(near_counts, 1), np.maximum(counts, 1)
    logs = np.log(np.maximum(near_sums / near_counts, 1e-3)) + 1 / near_counts
    slow = np.exp(_shrunk(logs, logs.mean(), 2 / near_counts, len(sums) / _NEARBY))
    slow /= np.average(slow, weights=counts)
    days = slow * np.maximum(_shrunk(sums / counts / slow, 1.0, 2 / counts, len(sums)), 1e-3)
    return days.astype(np.float32), slow


def _memories(residuals: Floats, seen: Floats, k: int) -> Floats:
    """Each series' AR(1) coefficient, from its pairs of neighbouring values."""
    later, earlier, squares = residuals[1:], residuals[:-1], np.square(residuals)
    pairs = np.einsum("ij,ij->j", seen[1:], seen[:-1]) + 1e-3
    power = np.einsum("ij,ij->j", squares[1:], seen[:-1])
    power += np.einsum("ij,ij->j", squares[:-1], seen[1:])
    found = 2 * np.einsum("ij,ij->j", later, earlier) / np.maximum(power, 1e-6)
    # Centring, scaling and each factor removed pull a sample autocorrelation toward 0.
    counts = seen.sum(axis=0)
    found = np.clip((found * counts + 1) / np.maximum(counts - 3 - k, counts / 2 + 1), -1, 1)
    usual = float(np.average(found, weights=pairs))
    return np.clip(_shrunk(found, usual, (1.01 - usual**2) / pairs, len(pairs)), -0.99, 0.99)


def _shrunk(estimates: Floats, centre: float, chance: Floats, independent: float) -> Floats:
    """Each estimate moved toward `centre`, by how much of their spread is its `chance` variance."""
    excess = float(np.mean(np.square(estimates - centre) / chance)) - 1
    # A spread that chance could give is none, since any unevenness in the fill widens the bulk.
    real = excess / np.mean(1 / chance) if excess > 3 * np.sqrt(2 / independent) else 0.0
    return centre + (estimates - centre) * real / (real + chance)
