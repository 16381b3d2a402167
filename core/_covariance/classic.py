"""The published estimators. Each takes centred (T, N) rows and divides by T."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import FLOOR, Eigen, eigen_of, noise_edge
from factorscope.core._spectra import Components


def factor_model(components: Components, p: int) -> Floats:
    """The correlations of p components, with independent residuals."""
    loadings = components.vectors[:, :p] * np.sqrt(components.eigenvalues[:p])
    return loadings @ loadings.T + np.diag(np.maximum(components.residual_variance(p), FLOOR))


def clipped(z: Floats) -> Floats:
    """The correlations with every eigenvalue under the Marchenko–Pastur edge made equal."""
    n_obs, n_series = z.shape
    top = eigen_of(z, min(n_series, n_obs) - 1)
    kept = top.values > noise_edge(n_obs - 1, n_series)
    rest = (n_series - top.values[kept].sum()) / (n_series - kept.sum())
    return unit_diagonal(Eigen(top.vectors[:, kept], top.values[kept], max(rest, FLOOR)).matrix())


def linear_shrinkage(rows: Floats) -> Floats:
    """Ledoit and Wolf (2004): the best mixture of the sample matrix and a multiple of I."""
    n_obs, n_series = rows.shape
    sample = rows.T @ rows / n_obs
    target = np.trace(sample) / n_series * np.eye(n_series)
    distance = np.square(sample - target).sum()
    error = (np.square(np.square(rows).sum(axis=1)).mean() - np.square(sample).sum()) / n_obs
    share = 1.0 if error >= distance else max(error, 0.0) / distance
    return (1 - share) * sample + share * target


def nonlinear_shrinkage(rows: Floats) -> Floats:
    """Ledoit and Wolf's quadratic-inverse shrinkage (2022)."""
    n_series, free = rows.shape[1], len(rows) - 1
    top = eigen_of(rows, min(n_series, free))
    floor = FLOOR * top.values.sum() / n_series
    if n_series > free:
        # Repeated rows add no degree of freedom.
        free = int((top.values > FLOOR * floor).sum())
    inverse = 1 / np.maximum(top.values[:free], FLOOR * floor)
    c = n_series / free
    width = (min(c, 1 / c) ** 2 / n_series) ** 0.35
    # The smoothed Stein shrinker is the real part, and its conjugate the imaginary one.
    stein = (inverse[:, None] / (inverse[:, None] * (1 - 1j * width) - inverse)).mean(axis=0)
    values = 1 / (inverse * np.abs(1 - c + c * stein if c <= 1 else stein) ** 2)
    rest = 1 / ((c - 1) * inverse.mean()) if c > 1 else 0.0
    keep_trace = top.values.sum() / (values.sum() + rest * (n_series - len(values)))
    values = np.maximum(values * keep_trace, floor)
    return Eigen(top.vectors[:, :free], values, max(rest * keep_trace, floor)).matrix()


def unit_diagonal(matrix: Floats) -> Floats:
    deviation = np.sqrt(np.diag(matrix))
    return matrix / np.outer(deviation, deviation)
