"""The factors that one window shows, from its rows alone."""

from typing import NamedTuple

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats, InputError
from factorscope.core._diagnostics import moves_everything, varimax_turn
from factorscope.core._laws import AR1Law
from factorscope.core._spectra import RECIPES, leading, profile, standardised

# A row's own size is trusted against the usual one as its number of series is to this.
_USUAL_SERIES = 4
# A holiday's zeros must not be blown up to an ordinary day.
_QUIETEST = 0.3
# In deviations: a smaller move is no jump.
_JUMP = 5
# How far above the noise's edge a factor must stand, in parts of it, times the root of the rows.
_EDGE_MARGIN = 1.6
# The most series in double precision, a series' least share of noise, and the cells of a lag-1.
_FEW_SERIES, _LEAST_NOISE, _MEMORY_CELLS = 120, 0.05, 10_000
# Groups are apart when so much of their squared loadings lies on series that are mainly theirs.
_APART = 0.8
# Times the root of the rows: the largest correlation between groups that the market may leave,
# and the least part of a group's variance that makes it a factor.
_MISFIT, _LEAST_OWN = 1.5, 2.5


class Sighting(NamedTuple):
    """One window's factors, a row each, with NaN for a series that the window lacks.

    Attributes:
        loadings: (p, N) correlations of the returns as they are with the factors.
        shapes: (p, N) loadings once every row has the same size, which are far less noisy.
    """

    loadings: Floats
    shapes: Floats


def sight(values: Floats, max_factors: int) -> Sighting:
    """The rotated factors of (T, N) complete values.

    A few loud days make eigenvalues of their own, which last exactly one window. So the factors
    are counted and found with every row scaled to one size, and only then measured as they are.
    """
    z = standardised(values)[0]
    market = z.mean(axis=1)
    common = np.outer(market, market @ z / max(market @ market, 1e-30))
    sizes = row_sizes(z - common)[:, None]
    steady, scale = standardised(common / sizes + without_lone_jumps((z - common) / sizes))
    holdings = _portfolios(steady, max_factors)
    if not holdings.size:
        return Sighting(*np.zeros((2, 0, z.shape[1])))
    # The principal axes within the portfolios' span, so that the first is the usual market.
    scores, upper = np.linalg.qr(steady @ holdings)
    vectors, roots, axes = np.linalg.svd(steady.T @ scores / np.sqrt(len(z)), full_matrices=False)
    kept = int(moves_everything(vectors[:, 0]))
    turn = np.eye(len(roots))
    turn[0, 0] = np.copysign(1, vectors[:, 0].sum())
    sectors = None
    if kept and len(roots) > 2:
        groups = varimax_turn(vectors, tolerance=1e-4)
        groups *= np.where(((vectors @ groups) ** 3).sum(axis=0) < 0, -1, 1)
        own = _own_variances(vectors, roots, groups, len(z))
        if own is not None:
            chosen = np.argsort(-own)[: np.count_nonzero(own)]
            sectors = vectors @ groups[:, chosen] * np.sqrt(own[chosen])
            turn = scipy.linalg.block_diag(
                turn[0, 0], _nearest_turn(groups[1:, chosen] / roots[1:, None])
            )
        else:
            turn[1:, 1:] = _turn_to_groups(vectors, roots, groups)
    else:
        turn[kept:, kept:] = varimax_turn((vectors * roots)[:, kept:], tolerance=1e-4)
    holdings = holdings @ np.linalg.solve(upper, axes.T @ turn) / scale[:, None]
    factors = _uncorrelated(z @ holdings, kept, len(roots))
    shapes = vectors * roots @ turn
    if sectors is not None:
        shapes[:, 1:] = sectors
    return Sighting(factors.T @ z / np.sqrt(len(z)), shapes.T)


def row_sizes(residuals: Floats) -> Floats:
    """Each row's size against the usual row's, unmoved by a few series. NaN is passed over."""
    there = np.isfinite(residuals)
    sizes, counts = np.abs(np.where(there, residuals, 0)), there.sum(axis=1)
    own = sizes.sum(axis=1) / np.maximum(counts, 1)
    own = np.minimum(sizes, 3 * own[:, None]).sum(axis=1) / np.maximum(counts, 1)
    if not own.any():
        return np.ones(len(own))
    own /= np.median(own[own > 0])
    return np.maximum((counts * own + _USUAL_SERIES) / (counts + _USUAL_SERIES), _QUIETEST)


def without_lone_jumps(residuals: Floats) -> Floats:
    """Cut a row's largest move to its second largest. What one series does alone is no factor."""
    second = np.partition(np.abs(residuals), -2, axis=1)[:, [-2]]
    limit = np.maximum(second, _JUMP * np.sqrt(np.square(residuals).mean()))
    return residuals.clip(-limit, limit)


def _portfolios(z: Floats, max_factors: int) -> Floats:
    """(N, p) holdings that span the factors, by a few rounds of factor analysis.

    Each round weighs the series by their noise and takes out the noise's memory. A young or small
    factor then stands clear of the bulk, where plain components would lose it.
    """
    n_obs, n_series = z.shape
    size = min(n_series, n_obs - 2)
    cap = min(max_factors, (size - 1) // 2)
    # Single precision cannot resolve the noise of a few series that are nearly copies.
    panel = z.astype(np.float32) if size > _FEW_SERIES else z
    noise, memory = np.ones(n_series, panel.dtype), np.zeros((n_obs - 1, 1), panel.dtype)
    if 3 * n_series < n_obs:
        # What the others cannot predict of a series bounds its noise, whatever the count.
        inverse = np.linalg.inv(panel.T @ panel / n_obs + _LEAST_NOISE * np.eye(n_series))
        noise = (1 / np.diag(inverse)).astype(panel.dtype)
    for left in reversed(range(2)):
        weighted = (panel[1:] - memory * panel[:-1]) / np.sqrt((1 - memory**2) * noise)
        values, vectors = leading(weighted, cap)
        if values[cap] <= 1e-6 * values[0] / n_series:
            raise InputError(
                "The series are exact combinations of a few, so no noise is left to tell factors "
                "from. Drop copies and series computed from others."
            )
        p = _above_the_bulk(values[:size].astype(float), cap, n_series, n_obs - 1)
        holdings = vectors[:, :p] / np.sqrt(noise)[:, None]
        if left:
            # Only what a component has above the bulk is common to the series.
            common = 1 - values[p:].sum() / (n_series - p) / values[:p]
            scores = panel @ holdings
            loadings = np.linalg.lstsq(scores.T @ scores, scores.T @ panel)[0]
            residuals = panel - scores @ loadings
            noise = 1 - (common * np.square(scores).mean(axis=0)) @ np.square(loadings)
            noise = np.maximum(noise, _LEAST_NOISE)
            memory = _memory(residuals / np.sqrt(noise))[:, None]
    return holdings.astype(float)


def _memory(residuals: Floats) -> Floats:
    """The lag-1 autocorrelation around each row but the first, over enough cells to be sure."""
    signs = np.sign(residuals)
    agreement = (signs[1:] * signs[:-1]).mean(axis=1)
    rows = max(_MEMORY_CELLS // signs.shape[1], 21)
    return np.sin(np.pi / 2 * scipy.ndimage.uniform_filter1d(agreement, rows)).clip(-0.9, 0.9)


def _above_the_bulk(values: Floats, cap: int, n_series: int, n_obs: int) -> int:
    """The most eigenvalues that all stand above the edge of the law fitted to the others.

    p̂ can be lower, since one eigenvalue barely moves a distance between spectra.
    """
    recipe, p = RECIPES["smooth"](n_series, n_obs), cap
    margin = 1 + _EDGE_MARGIN / np.sqrt(n_obs)
    while p:
        b = profile(values[p:] * n_series / values[p:].sum(), recipe, p).b
        edge = AR1Law(b, (n_series - p) / (n_obs - 1 - p)).support[1]
        above = int((values > margin * edge * values[p:].sum() / (n_series - p)).sum())
        if above >= p:
            break
        p = above
    return p


def _own_variances(vectors: Floats, roots: Floats, groups: Floats, n_obs: int) -> Floats | None:
    """What each group has beyond the market, if the series fall into groups that only it links.

    Where every series has a sector, p components hold the market and p sectors. What the groups
    have in common then tells a sector from series that only follow the market, which get 0.
    """
    if np.square(vectors @ groups).max(axis=1).sum() < _APART * len(roots):
        return None
    noise = (len(vectors) - roots @ roots) / (len(vectors) - len(roots))
    covariance = groups.T * np.square(roots) @ groups
    variances = np.diag(covariance)
    correlations = covariance / np.sqrt(np.outer(variances, variances))
    common = np.ones(len(roots))
    for _ in range(50):
        np.fill_diagonal(correlations, common)
        values, axes = np.linalg.eigh(correlations)
        market = axes[:, -1] * np.sqrt(values[-1])
        common = np.minimum(np.square(market), 1)
    if np.abs(np.triu(correlations - np.outer(market, market), 1)).max() > _MISFIT / n_obs**0.5:
        return None
    own = np.maximum(1 - common - noise / variances, 0.01)
    if own.min() < _LEAST_OWN / n_obs**0.5:
        own[own.argmin()] = 0
    return own * variances


def _turn_to_groups(vectors: Floats, roots: Floats, groups: Floats) -> Floats:
    """Turn the components after the market so that each is one group of series against the rest.

    Without the market, a large group is no longer sparse, and varimax mixes it with others. So
    groups are sought among all p components. One of the p is only what the market leaves: that
    without which the others are least correlated.
    """
    groups = groups[1:] / roots[1:, None]
    groups /= np.linalg.norm(groups, axis=0)
    choices = [np.delete(groups, j, axis=1) for j in range(len(roots))]
    turn = _nearest_turn(max(choices, key=lambda kept: abs(np.linalg.det(kept))))
    loadings = (vectors * roots)[:, 1:] @ turn
    turn *= np.where((loadings**3).sum(axis=0) < 0, -1, 1)
    return turn[:, np.argsort(-np.square(loadings).sum(axis=0))]


def _nearest_turn(columns: Floats, rank: int | None = None) -> Floats:
    """The nearest orthonormal columns. More than `rank` are only as far apart as they can be."""
    left, _, right = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    turned = left[:, :rank] @ right[:rank]
    return turned / np.linalg.norm(turned, axis=0)


def _uncorrelated(factors: Floats, kept: int, rank: int) -> Floats:
    """The nearest orthonormal columns, with the first `kept` as they are: shares then add up."""
    first, rest = factors[:, :kept], factors[:, kept:]
    first = first / np.linalg.norm(first, axis=0)
    return np.hstack([first, _nearest_turn(rest - first @ (first.T @ rest), rank - kept)])
