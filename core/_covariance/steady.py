"""Rescale a panel so that its noise is about the same size in every series and on every row.

The constants were chosen on the simulated markets of benchmarks/markets.py, never on real data.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import eigen_of, noise_edge

# A Gaussian's deviation over its mean absolute value.
_GAUSSIAN = np.sqrt(np.pi / 2)
# In rows: how fast a series' own volatility is forgotten, and how far ahead it is wanted.
_HALF_LIFE = 30
_HORIZON = 21


@dataclass(frozen=True)
class Steady:
    """A panel whose covariance, times `scale` on both sides, estimates that of the returns.

    Attributes:
        rows: (T, N), centred.
        scale: Each series' residual deviation, as expected for the rows that come next.
        n_factors: How many components were treated as common.
    """

    rows: Floats
    scale: Floats
    n_factors: int


def steady(z: Floats) -> Steady:
    """Even out standardised returns, oldest row first."""
    n_obs, n_series = z.shape
    common, n_factors = _common_part(z)
    # In place and with `del`, since each of these is as large as the panel.
    calm = z - common
    days = _day_sizes(calm)
    calm /= days
    size = _size(calm)
    calm /= size
    reach = np.abs(np.clip(calm, -4, 4)) + 1e-6
    persistence, lately = _recent_sizes(reach)

    # The more rows there are to a series, the less an outlier harms and the less is clipped.
    limit = 2 * max(n_obs / n_series, 1) ** 0.25
    local = scipy.ndimage.gaussian_filter1d(reach / reach.mean(axis=0), _HALF_LIFE / 2, axis=0)
    usual = size * reach.mean(axis=0)
    del reach
    noise = np.clip(calm / (1 + persistence * (local - 1)), -limit, limit)
    noise /= _deviation(noise)
    del local

    # Jumps are part of the risk, but among like series a short window says little about whose
    # they are. The median, so that a few series with great jumps do not lend them to the rest.
    whole = size * _deviation(calm)
    usual *= np.median(whole / usual)
    trust = max(n_obs / (n_obs + 1000), _tail_reliability(calm))
    scale = np.maximum(usual ** (1 - trust) * whole**trust, whole / 1.5)
    scale *= np.clip(1 + persistence * lately, 0.5, 2)

    rows = common / scale + noise * days
    del common, noise, calm
    age = np.linspace(1, 0, n_obs)[:, None]
    weights = 0.5 ** (2 * persistence * age) / days**2
    return Steady(_weighted(rows, weights / weights.mean(), n_factors), scale, n_factors)


def decaying_means(rows: Floats, half_life: float) -> Floats:
    """At each row, the mean of the rows so far, with weights that halve every `half_life`."""
    decay = 0.5 ** (1 / half_life)
    sums = np.array(rows, float)
    for before, row in pairwise(sums):
        row += decay * before
    return sums * ((1 - decay) / (1 - decay ** np.arange(1, len(rows) + 1)))[:, None]


def _size(columns: Floats) -> Floats:
    """Each column's deviation, from absolute values so that one jump does not set it."""
    return np.maximum(_GAUSSIAN * np.abs(columns).mean(axis=0), 1e-4)


def _deviation(columns: Floats) -> Floats:
    return np.maximum(np.sqrt(np.square(columns).mean(axis=0)), 1e-4)


def _day_sizes(panel: Floats) -> Floats:
    """(T, 1) deviations across series, shrunk toward 1 by their own sampling error."""
    power = np.square(np.clip(panel / _size(panel), -4, 4)) + 1e-12
    power /= power.mean()
    daily = power.mean(axis=1, keepdims=True)
    error = power.var(axis=1, ddof=1).mean() / power.shape[1]
    real = max(1 - error / max(daily.var(), 1e-12), 0.0)
    # A half holiday is quiet without being informative.
    return np.sqrt(np.maximum(1 + real * (daily - 1), 0.25))


def _tail_reliability(residuals: Floats) -> float:
    """How far series truly differ in their tails, from 0 to 1, by two halves of the rows."""
    odd = np.arange(len(residuals)) * min(8, len(residuals)) // len(residuals) % 2 == 1
    one, other = (np.log(_deviation(r) / _size(r)) for r in (residuals[odd], residuals[~odd]))
    return float(max(1 - np.var(one - other) / max(np.var(one + other), 1e-12), 0.0))


def _common_part(z: Floats) -> tuple[Floats, int]:
    """What the components above the noise edge explain, found with outliers held back."""
    n_obs, n_series = z.shape
    rows = z - np.median(z, axis=0)
    days = _day_sizes(rows)
    rows /= days
    size = _size(rows)
    tame = np.clip(rows, -5 * size, 5 * size)
    centre = tame.mean(axis=0)
    tame -= centre
    deviation = _deviation(tame)
    top = eigen_of(tame / deviation, max(min(n_obs // 5, n_series // 3), 1))
    edge, first = noise_edge(n_obs, n_series), top.values[0]
    # A real first factor leaves less to the noise. A few series cannot get far past the edge.
    real = first > min(1.1 * edge, 0.75 * n_series)
    vectors = top.vectors[:, top.values > (edge * (1 - first / n_series) if real else np.inf)]

    # A jump that many series share is a factor's, so only what the factors leave is held back.
    rows = (rows - centre) / deviation
    common = rows @ vectors @ vectors.T
    for _ in range(2):
        tame = rows - common
        limit = 4 * _size(tame)
        np.clip(tame, -limit, limit, out=tame)
        tame += common
        scores = tame @ vectors
        common = scores @ (np.linalg.pinv(scores) @ tame)
    common *= days * deviation
    return common - common.mean(axis=0), vectors.shape[1]


def _recent_sizes(reach: Floats) -> tuple[float, Floats]:
    """How much of a series' recent excess in size lasts, from 0 to 1, and each one's excess now.

    The share is one regression over all series and rows of the window, so it is near 0 where
    volatility has no memory.
    """
    n_obs = len(reach)
    excess = decaying_means(reach, _HALF_LIFE)
    total = np.cumsum(reach, axis=0)
    counts = np.arange(1, n_obs + 1)[:, None]
    excess /= total / counts
    excess -= 1
    excess -= excess.mean(axis=1, keepdims=True)
    now, known = excess[-1].copy(), np.arange(n_obs // 4, n_obs - _HORIZON)
    if len(known) < _HORIZON:
        return 0.0, now
    excess, in_all = excess[known], total[-1] / n_obs
    change, so_far = total[known + _HORIZON], total[known]
    del total
    change -= so_far
    change /= _HORIZON
    so_far /= counts[known]
    change -= so_far
    change *= 2
    change /= so_far + in_all
    slope = (excess * change).sum() / max(np.square(excess).sum(), 1e-12)
    return float(np.clip(slope, 0, 1)), now


def _weighted(rows: Floats, weights: Floats, n_factors: int) -> Floats:
    """Weigh the rows, then give the factors back the variance that wild days gave them."""
    rows = rows - rows.mean(axis=0)
    weighted = np.sqrt(weights) * (rows - (weights * rows).mean(axis=0))
    vectors = eigen_of(weighted, n_factors).vectors
    factors, plain = weighted @ vectors, rows @ vectors
    plain_left = np.linalg.norm(rows - plain @ vectors.T)
    del rows
    left = weighted - factors @ vectors.T
    left *= plain_left / max(float(np.linalg.norm(left)), 1e-12)
    return left + (factors * (_deviation(plain) / _deviation(factors))) @ vectors.T
