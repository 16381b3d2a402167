"""The factors that one window shows, from its rows alone."""

from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._diagnostics import moves_everything, varimax_turn
from factorscope.core._estimators import quick_fit
from factorscope.core._laws import AR1Law
from factorscope.core._spectra import Components, standardised

# A row's own size is trusted against the usual one as its number of series is to this.
_USUAL_SERIES = 4
# A holiday's zeros must not be blown up to an ordinary day.
_QUIETEST = 0.3
# In units of the largest noise eigenvalue's own spread, about.
_EDGE_MARGIN = 4


class Sighting(NamedTuple):
    """One window's factors, a row each, with NaN for a series that the window lacks.

    Attributes:
        loadings: (p, N) correlations of the returns as they are with uncorrelated factors.
        shapes: (p, N) the same once every row has the same size, which is far less noisy.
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
    sizes = row_sizes(z - np.outer(market, market @ z / max(market @ market, 1e-30)))
    components, p, best = quick_fit(z / sizes[:, None], max_factors)
    p = min(p + _above_edge(components, p, best.b), components.most_factors(max_factors))
    if not p:
        return Sighting(*np.zeros((2, 0, z.shape[1])))
    vectors, roots = components.leading(p).astype(float), np.sqrt(components.eigenvalues[:p])
    kept = int(moves_everything(vectors[:, 0]))
    turn = np.eye(p)
    turn[kept:, kept:] = varimax_turn((vectors * roots)[:, kept:], tolerance=1e-4)
    factors = _uncorrelated(z @ (vectors / roots / components.scale[:, None] @ turn), kept)
    return Sighting(factors.T @ z / np.sqrt(len(z)), (vectors * roots @ turn).T)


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


def _above_edge(components: Components, p: int, b: float) -> int:
    """The eigenvalues that p factors leave clear of the fitted law.

    p̂ passes over them, since one eigenvalue barely moves a distance between spectra. But a young
    or small factor is just such an eigenvalue.
    """
    n_series, n_obs = components.n_series, components.n_obs
    edge = AR1Law(b, (n_series - p) / (n_obs - 1 - p)).support[1] * n_series / (n_series - p)
    margin = 1 + _EDGE_MARGIN * min(n_series, n_obs) ** (-1 / 3) * n_obs ** (-1 / 3)
    return int((components.residual_spectrum(p) > margin * edge).sum())


def _uncorrelated(factors: Floats, kept: int) -> Floats:
    """The nearest orthonormal columns, with the first `kept` as they are: shares then add up."""
    first, rest = factors[:, :kept], factors[:, kept:]
    first = first / np.linalg.norm(first, axis=0)
    rest = rest - first @ (first.T @ rest)
    left, _, right = np.linalg.svd(rest / np.linalg.norm(rest, axis=0), full_matrices=False)
    return np.hstack([first, left @ right])
