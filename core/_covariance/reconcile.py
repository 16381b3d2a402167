"""Hold an estimate to the window's own rows, wherever they differ from it by more than chance.

Evening out and clustering assume that the series are alike. This step assumes nothing about them,
so it undoes the harm where they are not.
"""

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import FLOOR, eigen_of

# How far a variance may lie from the sample's, in the standard errors of the latter.
_LEEWAY = 2.5
# Heavy tails push the top of a noise spectrum out, about as halving the rows would.
_TAILS = 2
# The rows for each series at which the sample matrix gets half the weight. There its
# minimum-variance portfolio is only 2% riskier than the best.
_PLENTY = 25


def reconciled(matrix: Floats, z: Floats) -> Floats:
    """`matrix` estimates the covariance of the standardised rows `z`. It is overwritten."""
    n_obs, n_series = z.shape
    variances, room = np.diag(matrix), np.exp(_LEEWAY * _variance_errors(z))
    stretch = np.sqrt(np.clip(variances, 1 / room, room) / variances)
    matrix *= stretch
    matrix *= stretch[:, None]
    _add_missed(matrix, z)
    # In a wide panel the sample's weight is too small to be worth two passes over the matrix.
    if (kept := 1 / (1 + (n_obs / n_series / _PLENTY) ** 2)) < 0.9999:
        matrix *= kept
        matrix += (part := z * np.sqrt((1 - kept) / n_obs)).T @ part
    matrix[np.diag_indices(n_series)] += FLOOR**1.5
    return matrix


def _variance_errors(z: Floats) -> Floats:
    """The part of each sample variance's standard error that comes of jumps and wild spells."""
    excess, span = np.square(z) - 1, max(len(z) // 10, 1)
    spells = span * np.square(scipy.ndimage.uniform_filter1d(excess, span, 0, mode="wrap")).mean(0)
    # A Gaussian series has 2 here, and no estimate of its variance beats the sample's.
    return np.sqrt(np.maximum(np.maximum(excess.var(axis=0), spells) - 2, 0.5) / len(z))


def _add_missed(matrix: Floats, z: Floats) -> None:
    """Correct `matrix` along the portfolios whose risk in the window rules it out.

    Whitened by a true matrix, the rows are noise. An eigenvalue outside Marchenko–Pastur's
    edges is a hedge or a common jump that was lost, and gets its value under the spiked model.
    """
    n_obs, n_series = z.shape
    # The transpose is the same matrix in LAPACK's order, which saves a copy.
    root = scipy.linalg.cholesky(matrix.T, lower=True, check_finite=False)
    white = scipy.linalg.solve_triangular(root, z.T, lower=True, check_finite=False).T
    found = eigen_of(white, min(n_series, n_obs - 1))
    c = n_series / (n_obs - 1) * np.where(found.values > 1, _TAILS, 1)
    # With N ≥ T, noise reaches down to zero.
    low = np.where(c < 1, (1 - np.sqrt(c)) ** 2, -1)
    outside = (found.values < low) | (found.values > (1 + np.sqrt(c)) ** 2)
    if not outside.any():
        return
    seen, c = np.maximum(found.values[outside], FLOOR), c[outside]
    middle = (seen + 1 - c) / 2
    spike = middle + np.sign(seen - 1) * np.sqrt(np.maximum(middle**2 - seen, 0))
    directions = root @ found.vectors[:, outside]
    matrix += (directions * (spike**2 / seen - 1)) @ directions.T
