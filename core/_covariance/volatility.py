"""How much each past row says about the volatility of the coming ones.

The constants were set on the S&P panel, for a month of daily rows. How far they apply is measured
on the user's own rows.
"""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._covariance.steady import decaying_means

# Half-lives in rows, and the weight of each at a horizon of _MONTH. The long run has the rest.
_HALF_LIVES, _WEIGHTS, _MONTH = np.array([5, 21, 84]), np.array([0.38, 0.17, 0.2]), 21
_LONG_RUN = 500
# A recent row on which the market fell counts up to this much more, and a rise as much less.
_LEVERAGE = 0.7
# An uncertain variance is on average above its likeliest value.
_UNCERTAIN = 1.04
# The multiples of _WEIGHTS that the rows choose among, and how far the prior leans to the largest.
_MEMORIES, _LEAN = np.linspace(0, 1.2, 7), 2.5


def row_weights(rows: Floats, horizon: int) -> Floats:
    """(T,) weights whose sum over squared centred returns forecasts a variance."""
    z = rows / rows.std(axis=0)
    market = z.mean(axis=1)
    market /= max(market.std(), 1e-12)
    memory = _memory(np.c_[np.square(z).mean(axis=1), np.square(market)], horizon)
    decays = 0.5 ** (np.arange(len(z))[::-1, None] / [*_HALF_LIVES, _LONG_RUN])
    decays /= decays.sum(axis=0)
    shares = memory * _shares(horizon)
    shares /= max(shares.sum() / 0.95, 1)
    recent = decays[:, :-1] @ shares * (1 - _LEVERAGE * min(memory, 1) * np.tanh(market))
    weights = recent + (1 - shares.sum()) * decays[:, -1]
    return weights * _UNCERTAIN**memory


def _shares(horizon: int) -> Floats:
    """A quick change in volatility fades soon, and matters less the longer the horizon."""
    lasts = 6 * _HALF_LIVES
    return _WEIGHTS * (lasts + _MONTH) / (lasts + horizon)


def _memory(squares: Floats, horizon: int) -> float:
    """From 0 to 1.2: how well recent squares foretold later ones, inside the window.

    Each candidate is weighed by its quasi-likelihood, so a short window stays near the prior.
    """
    n_obs, total = len(squares), np.cumsum(squares, axis=0)
    so_far = total / np.arange(1, n_obs + 1)[:, None]
    span = max(min(horizon, n_obs // 8), 1)
    recent = np.array([decaying_means(squares, half_life) for half_life in _HALF_LIVES])
    excess = np.tensordot(_shares(max(span, _MONTH)), recent - so_far, 1)
    known = np.arange(n_obs // 5, n_obs - span)
    ahead = (total[known + span] - total[known]) / span
    forecasts = so_far[known] + _MEMORIES[:, None, None] * excess[known] + 1e-3
    score = _LEAN * _MEMORIES - (np.log(forecasts) + ahead / forecasts).sum(axis=(1, 2)) / 4
    odds = np.exp(score - score.max())
    return float(odds @ _MEMORIES / odds.sum())
