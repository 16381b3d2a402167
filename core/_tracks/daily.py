"""How far each track's members moved together on each row, against the noise of that row."""

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats, cached_property
from factorscope.core._tracks.matching import ALIKE, likeness
from factorscope.core._tracks.sighting import row_sizes, without_lone_jumps

# Rows over which a portfolio's market beta is taken as constant.
_BETA_ROWS = 251


class Days:
    """One fixed portfolio for each track, so that a change in its size is the market's doing.

    Args:
        values: (T, N) returns, with NaN for gaps.
        shapes: (K, N) each track's mean loadings.
        weights: (K,) how much each track matters. It is hedged against those that matter more.
        market: The place of the track that moves all series together, if there is one.
    """

    def __init__(self, values: Floats, shapes: Floats, weights: Floats, market: int | None) -> None:
        self._there = np.isfinite(values)
        self._values = np.where(self._there, values, 0)
        self._shapes, self._weights, self._market = np.nan_to_num(shapes), weights, market
        self._scale = _typical(self._values)
        z = self._values / self._scale
        self._index = np.zeros(len(z))
        if market is not None:
            beta = self._shapes[market]
            self._index = z @ beta / np.maximum(self._there @ np.square(beta), 1e-12)
            # Betas are measured here, since a correlation is not one.
            held = np.clip(self._index, -3, 3)
            beta = held @ z / np.maximum((held * self._index) @ self._there, 1e-12)
            z -= np.outer(self._index, beta) * self._there
        members = [own if k == market else _sparse(own) for k, own in enumerate(self._shapes)]
        self._members = np.array(members)
        others = np.delete(self._members, [] if market is None else [market], axis=0)
        left = z - z @ others.T @ np.linalg.solve(others @ others.T + np.eye(len(others)), others)
        left *= self._there
        self._sizes = row_sizes(np.where(self._there, left, np.nan))
        # A series that is a factor by itself keeps some noise, or its weight would be endless.
        noise = np.maximum(_typical(left / self._sizes[:, None]), 0.2)
        self._scale *= noise
        self._members /= noise
        self._z = without_lone_jumps(z / noise / self._sizes[:, None])
        self._noise = np.square(np.clip(left / noise / self._sizes[:, None], -4, 4))
        self._index /= self._sizes

    def moves(self, k: int, against: Floats | None = None) -> tuple[Floats, Floats]:
        """Track k's move on each row, and the share of its members that have that row.

        Noise alone gives moves of about 1. With `against`, the (N,) loadings of a factor that
        holds this one, the move is how far the two part.
        """
        if k == self._market:
            present = self._there.mean(axis=1)
            return self._index * np.sqrt(self._there @ np.square(self._members[k])), present
        held = self._portfolios[k] if against is None else self._portfolio(k, against)
        squares = np.square(held) / max(held @ held, 1e-30)
        present = self._there @ squares
        moves = self._z @ held / np.sqrt(np.maximum(present, 0.05) * max(held @ held, 1e-30))
        if self._market is not None:
            limit = 4 * _typical(moves[:, None])[0]
            index = np.clip(self._index, -3, 3)
            cross, power = scipy.ndimage.uniform_filter1d(
                [index * np.clip(moves, -limit, limit), index * self._index], _BETA_ROWS
            )
            moves -= cross / np.maximum(power, 1e-12) * self._index
        return moves, present

    def own_noise(self, k: int, rows: slice) -> float:
        """The variance of what track k's members do each on their own, against all series'."""
        squares = np.square(self._portfolios[k])
        there = (self._there[rows] @ squares).sum()
        return max(float((self._noise[rows] @ squares).sum() / there), 0.05) if there else 1.0

    def returns(self) -> Floats:
        """(T, K) returns of the portfolios, each of gross weight 1, in the panel's own units."""
        held = self._portfolios / self._scale
        if self._market is not None:
            market = held[self._market].copy()
            index = self._values @ market
            betas = index @ self._values @ held.T / max(index @ index, 1e-300)
            betas[self._market] = 0
            held -= np.outer(betas, market)
        gross = self._there @ np.abs(held).T
        return np.where(gross > 0, self._values @ held.T / np.maximum(gross, 1e-300), np.nan)

    @cached_property
    def _portfolios(self) -> Floats:
        return np.array([self._portfolio(k) for k in range(len(self._members))])

    def _portfolio(self, k: int, against: Floats | None = None) -> Floats:
        own = self._members[k]
        if k == self._market:
            return own
        related = np.abs(likeness(self._shapes[[k]], self._shapes)[0]) >= ALIKE
        hedged = ~related | (self._weights > self._weights[k]) & (against is None)
        hedged[[k] if self._market is None else [k, self._market]] = False
        hedges = self._members[hedged]
        if against is not None:
            hedges = np.vstack([hedges, 10 * _sparse(np.nan_to_num(against))])
        return own - np.linalg.solve(hedges @ hedges.T + np.eye(len(hedges)), hedges @ own) @ hedges


def _sparse(shape: Floats) -> Floats:
    """Loadings without the faint ones, which are noise or only balance the market."""
    size = np.abs(shape) / max(np.sort(np.abs(shape))[-3:].mean(), 1e-30)
    return shape * np.clip((size - 0.2) / 0.3, 0, 1)


def _typical(values: Floats) -> Floats:
    """Each column's deviation from its mean size, which bad ticks barely move. Zeros are gaps."""
    sizes, counts = np.abs(values), np.maximum((values != 0).sum(axis=0), 1)
    mean = np.minimum(sizes, 5 * sizes.sum(axis=0) / counts).sum(axis=0) / counts
    return np.where(mean > 0, mean * np.sqrt(np.pi / 2), 1)
