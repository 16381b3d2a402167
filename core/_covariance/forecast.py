"""The covariance of the coming rows: the cleaned matrix at today's volatility."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, whole_number
from factorscope.core._covariance.blend import blend_and_shares
from factorscope.core._covariance.cleaning import in_units, least_variance, time_order
from factorscope.core._covariance.eigen import FLOOR
from factorscope.core._covariance.gaps import completed
from factorscope.core._covariance.volatility import row_weights
from factorscope.core._estimators import warn
from factorscope.core._panels import MIN_ROWS, Panel, Returns, checked_panel, usable_series
from factorscope.core._spectra import standardised

# These three were set on the S&P panel. The share of the recent rows' own matrix, which knows
# sectors' volatility and today's betas; the power of a series' own residual variance against that
# of all; and how far the minimum-variance weights leave those of the cleaned matrix.
_RECENT, _OWN, _MOVED = 0.15, 0.6, 0.4


def forecast_covariance(
    returns: Returns, horizon: int = 21, *, gaps: str = "refuse"
) -> pd.DataFrame | Floats:
    """Forecast the covariance of one row, on average over the next `horizon` rows.

    It is `clean_covariance` moved to today's volatility. An optimiser finds a matrix's errors, so
    the variance of the calmest portfolio is raised by as much as a refit on the earlier rows
    shows to be needed.

    Args:
        returns: (T, N). Oldest row first, unless the rows have dates.
        horizon: In rows. The longer it is, the less the last few rows count.
        gaps: "refuse", or "use" to estimate through missing values.

    Returns:
        (N, N), positive definite, in the returns' own units and period. A table with labels
        gives a DataFrame with its columns on both sides.

    Raises:
        InputError: For gaps, constant series, text, or too few series or rows.

    Example:
        >>> import factorscope as fs
        >>> fs.forecast_covariance(fs.simulated_market().returns.iloc[-252:, :20]).shape
        (20, 20)
    """
    panel = checked_panel(returns, gaps)
    matrix = forecast_of(panel, horizon)
    warn(panel.doubts)
    if isinstance(returns, np.ndarray | list | tuple):
        return matrix
    return pd.DataFrame(matrix, panel.columns, panel.columns)


def forecast_of(panel: Panel, horizon: int) -> Floats:
    """The forecast for a checked panel, which may have gaps."""
    horizon = whole_number("horizon", horizon, 1)
    z, scale = standardised(completed(panel.values[time_order(panel)]))
    # The work is on standardised series. A unit of each costs this, so that weights sum to 1.
    cost = scale.min() / scale
    (cleaned, shares), weights = blend_and_shares(z), row_weights(z, horizon)
    settled = least_variance(cleaned, cost)
    least = _optimism(z, cost, settled, shares) * float(weights @ np.square(z @ settled))
    matrix = _at_recent_volatility(cleaned, z, weights)
    calmest = (1 - _MOVED) * settled + _MOVED * least_variance(matrix, cost)
    # Where series are exact combinations of others, the rows show no risk at all.
    least = max(least, float(calmest @ matrix @ calmest) / 4)
    return in_units(_with_least(matrix, cost, calmest, least), scale, len(z))


def _at_recent_volatility(cleaned: Floats, z: Floats, weights: Floats) -> Floats:
    """The market and the rest of `cleaned`, each scaled to its forecast variance."""
    market = _first_vector(cleaned)
    usual = market @ cleaned @ market
    betas, factor = cleaned @ market / usual, z @ market
    matrix = np.outer(betas, -usual * betas)
    matrix += cleaned
    own = weights @ np.square(z - np.outer(factor, betas)) / np.maximum(np.diag(matrix), FLOOR)
    own = np.maximum(own, 1e-3)
    stretch = np.sqrt((1 - _RECENT) * own**_OWN * own.mean() ** (1 - _OWN))
    matrix *= stretch
    matrix *= stretch[:, None]
    recent = np.r_[
        np.sqrt(_RECENT * weights)[:, None] * z,
        [np.sqrt((1 - _RECENT) * weights @ np.square(factor)) * betas],
    ]
    matrix += recent.T @ recent
    matrix[np.diag_indices_from(matrix)] += FLOOR**1.5
    return matrix


def _first_vector(matrix: Floats) -> Floats:
    """Near the leading eigenvector. Where no direction dominates, any such portfolio will do."""
    vector = np.ones(len(matrix))
    for _ in range(12):
        vector = matrix @ vector
        vector /= np.linalg.norm(vector)
    return vector


def _optimism(z: Floats, cost: Floats, settled: Floats, shares: Floats) -> float:
    """How much more variance the calmest portfolio has on rows that it has not seen.

    It is refitted without the last rows, and the two portfolios are compared on those same rows,
    so that their volatility cancels.
    """
    n_obs, n_series = z.shape
    held = min(max(n_obs // 8, min(21, n_obs // 4)), 126)
    moving = usable_series(z[:-held])
    if n_obs - held < MIN_ROWS or held < 3 or moving.sum() < 2:
        return 1 + n_series / n_obs
    earlier, scale = standardised(z[:-held, moving])
    blind = least_variance(blend_and_shares(earlier, 4, shares)[0], cost[moving] / scale) / scale
    unseen, seen = np.square(z[-held:, moving] @ blind), np.square(z[-held:] @ settled)
    return float(np.clip(unseen.sum() / max(seen.sum(), 1e-300), 1, 10))


def _with_least(matrix: Floats, cost: Floats, calmest: Floats, least: float) -> Floats:
    """`matrix`, changed so that `calmest` is its minimum-variance portfolio, of variance `least`.

    The first step is BFGS's update, which keeps a matrix positive definite. The second gives
    equal weights back the variance that they had, and leaves `calmest` alone.
    """
    equal = 1 / cost / len(cost)
    on_equal, on_calmest = matrix @ equal, matrix @ calmest
    before, lowest = equal @ on_equal, calmest @ on_calmest
    along = on_equal - on_calmest * (equal @ on_calmest / lowest)
    change = 0.0
    if (beyond := equal @ along) > FLOOR * before:
        change = float(np.clip((before - least) / beyond - 1, -0.75, 3) / beyond)
    directions = np.c_[on_calmest, cost, along]
    matrix += (directions * [-1 / lowest, least, change]) @ directions.T
    return matrix
