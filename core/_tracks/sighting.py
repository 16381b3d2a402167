"""The factors that one window shows, from its rows alone."""

from typing import NamedTuple

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats, InputError
from factorscope.core._diagnostics import market_turn, varimax_turn
from factorscope.core._laws import AR1Law
from factorscope.core._spectra import RECIPES, leading, profile, standardised

# A row's own size is trusted against the usual one as its number of series is to this.
_USUAL_SERIES = 4
# Under this many series, chance is a large part of a row's size.
_NOISY_SIZES = 50
# A holiday's zeros must not be blown up to an ordinary day.
_QUIETEST = 0.3
# A component with this share of the variance is no noise.
_LARGE = 0.1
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
# A group that holds more of the market's variance is the market, and no sector beside it.
_MOST_OF_MARKET = 2 / 3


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
    steady, scale = standardised(_evened(z))
    holdings = _portfolios(steady, max_factors)
    if not holdings.size:
        return Sighting(*np.zeros((2, 0, z.shape[1])))
    # The principal axes within the portfolios' span, as `eigenvectors` starts from.
    scores, upper = np.linalg.qr(steady @ holdings)
    vectors, roots, axes = np.linalg.svd(steady.T @ scores / np.sqrt(len(z)), full_matrices=False)
    loadings = vectors * roots
    market = market_turn(loadings)
    if market is None:
        turn = varimax_turn(loadings, tolerance=1e-4)
        shapes = loadings @ turn
    else:
        turn, shapes = _market_and_groups(vectors, roots, market, len(z))
    holdings = holdings @ np.linalg.solve(upper, axes.T @ turn) / scale[:, None]
    factors = _uncorrelated(z @ holdings, int(market is not None), len(roots))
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


def _evened(z: Floats) -> Floats:
    """Every row over the size of its noise, without the mean and the contrasts of whole classes.

    A contrast that set the sizes would shrink, and shares and bonds would seem to move together.
    """
    mean = z.mean(axis=1)
    common = np.outer(mean, mean @ z / max(mean @ mean, 1e-30))
    contrasts = _large_part(z - common)
    parts = common, contrasts, z - common - contrasts
    sizes = row_sizes(parts[2])[:, None]
    # The noise of few series shrinks too, by its own chance size, and the rest would pass for
    # factors. So there each part keeps its variance.
    common, contrasts, noise = (
        _resized(part, sizes) if z.shape[1] < _NOISY_SIZES else part / sizes for part in parts
    )
    return common + without_lone_jumps(contrasts + noise)


def _large_part(residuals: Floats) -> Floats:
    """What the large components explain. A few steps of subspace iteration find those."""
    n_obs, n_series = residuals.shape
    even = _resized(residuals, row_sizes(residuals)[:, None])
    basis = even[:: n_obs // 6].T
    for _ in range(3):
        basis = np.linalg.qr(even.T @ (even @ basis))[0]
    values, axes = np.linalg.eigh(np.cov(even @ basis, rowvar=False))
    edge = (1 + np.sqrt(n_series / n_obs)) ** 2
    large = basis @ axes[:, values > max(_LARGE * n_series, edge)]
    return residuals @ large @ large.T


def _resized(part: Floats, sizes: Floats) -> Floats:
    even = part / sizes
    return even * (np.linalg.norm(part) / max(float(np.linalg.norm(even)), 1e-30))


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


def _market_and_groups(
    vectors: Floats, roots: Floats, market: Floats, n_obs: int
) -> tuple[Floats, Floats]:
    """The turn to the market and to each group of series against the rest, and their shapes.

    Without the market, a large group is no longer sparse, and varimax mixes it with others. So
    groups are sought among all p components.
    """
    loadings, rest = vectors * roots, market[:, 1:]
    if len(roots) <= 2:
        turn = np.c_[market[:, 0], rest @ varimax_turn(loadings @ rest)]
        return turn, loadings @ turn
    groups = varimax_turn(vectors, tolerance=1e-4)
    beyond = rest.T @ (groups / roots[:, None])
    held = np.square(roots * market[:, 0] @ groups)
    own = _own_variances(vectors, roots, groups, n_obs)
    if own is not None and held.max() < _MOST_OF_MARKET * held.sum():
        chosen = np.argsort(-own)[: np.count_nonzero(own)]
        turn = np.c_[market[:, 0], rest @ _nearest_turn(beyond[:, chosen])]
        sectors = vectors @ groups[:, chosen] * np.sqrt(own[chosen])
        return turn, np.c_[loadings @ market[:, 0], sectors]
    # One group is only what the market leaves: that without which the others are least correlated.
    beyond /= np.linalg.norm(beyond, axis=0)
    choices = [np.delete(beyond, j, axis=1) for j in range(len(roots))]
    rest = rest @ _nearest_turn(max(choices, key=lambda kept: abs(np.linalg.det(kept))))
    rest *= np.where(((loadings @ rest) ** 3).sum(axis=0) < 0, -1, 1)
    turn = np.c_[market[:, 0], rest[:, np.argsort(-np.square(loadings @ rest).sum(axis=0))]]
    return turn, loadings @ turn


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
