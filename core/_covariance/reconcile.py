"""Hold an estimate to the window's own rows, wherever they differ from it by more than chance.

Evening out and clustering assume that the series are alike. This step assumes nothing about them,
so it undoes the harm where they are not.
"""

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats
from factorscope.core._covariance.classic import nonlinear_shrinkage
from factorscope.core._covariance.eigen import FLOOR, eigen_of
from factorscope.core._covariance.identities import add_unseen_risk, restore_identities

# How far a variance may lie from the sample's, in the standard errors of the latter.
_LEEWAY = 2.5
# Heavy tails push the top of a noise spectrum out, about as halving the rows would.
_TAILS = 2
# The rows for each series at which the sample matrix gets half the weight. There its
# minimum-variance portfolio is only 2% riskier than the best.
_PLENTY = 25
# Nonlinear shrinkage gets half the weight in a panel of this many cells, or at this spread. Stocks
# have a spread of 0.1 or less, and a yield curve or a total beside its parts about 1.
_FEW_CELLS, _UNLIKE = 500, 0.5
_LEAST_SHARE, _MOST_SHARE = 0.05, 0.8
# The kurtosis from which a series is taken to jump.
_JUMPY = 10
# At the first, the sample's own worst error in a Gaussian series' risk is over 15%.
_TELLING_ROWS = 250, 400


def reconciled(matrix: Floats, z: Floats, spread: float) -> Floats:
    """`matrix` estimates the covariance of the standardised rows `z`. It is overwritten.

    Args:
        spread: The log of the arithmetic over the geometric mean of the eigenvalues that the
            factors leave. It is 0 where each series' residual is its own.
    """
    n_obs, n_series = z.shape
    variances, room = np.diag(matrix), np.exp(_LEEWAY * _variance_errors(z))
    stretch = np.sqrt(np.clip(variances, 1 / room, room) / variances)
    matrix *= stretch
    matrix *= stretch[:, None]
    _add_missed(matrix, z)
    matrix[np.diag_indices(n_series)] += FLOOR**1.5
    if (share := _plain_share(n_obs, n_series, spread)) > _LEAST_SHARE:
        # A mean of inverses keeps a hedge that either knows. A mean of the two would lose it.
        matrix = (1 - share) * _inverse(matrix)
        matrix += share * _inverse(_plain(z))
        matrix = _inverse(matrix)
    # In a wide panel the sample's weight is too small to be worth two passes over the matrix.
    if (kept := 1 / (1 + (n_obs / n_series / _PLENTY) ** 2)) < 0.9999:
        matrix *= kept
        matrix += (part := z * np.sqrt((1 - kept) / n_obs)).T @ part
    matrix[np.diag_indices(n_series)] += FLOOR**1.5
    add_unseen_risk(matrix, z)
    restore_identities(matrix, z)
    return matrix


def _plain_share(n_obs: int, n_series: int, spread: float) -> float:
    """How far to distrust evening out: it learns from many cells, and it breaks near identities."""
    # Nonlinear shrinkage fails near N = T, so there a small panel is not reason enough.
    sound = min(abs(1 - n_series / (n_obs - 1)) / 0.15, 1) ** 2
    odds = sound * _FEW_CELLS / (n_obs * n_series) + (spread / _UNLIKE) ** 2
    return min(odds / (1 + odds), _MOST_SHARE)


def _plain(z: Floats) -> Floats:
    """An estimate that takes the rows as they are."""
    matrix = nonlinear_shrinkage(z)
    # A shared jump that was seen once or twice is shrunk as if it were noise, and left unhedged.
    if (part := 1 - 2 * z.shape[1] / len(z)) > 0 and np.square(z * z).mean(axis=0).max() > _JUMPY:
        matrix += part * (z.T @ z / len(z) - matrix)
        matrix[np.diag_indices_from(matrix)] += FLOOR**1.5
    return matrix


def _inverse(matrix: Floats) -> Floats:
    """By Cholesky's factor, so that it is positive definite however ill-conditioned."""
    root = scipy.linalg.cholesky(matrix.T, overwrite_a=True, check_finite=False)
    root = scipy.linalg.lapack.dtrtri(root, overwrite_c=True)[0]
    return root @ root.T


def _variance_errors(z: Floats) -> Floats:
    """The part of each sample variance's standard error that comes of jumps and wild spells."""
    excess, span = np.square(z) - 1, max(len(z) // 10, 1)
    spells = span * np.square(scipy.ndimage.uniform_filter1d(excess, span, 0, mode="wrap")).mean(0)
    # A Gaussian series has 2 here, and no estimate of its variance beats the sample's. Chance adds
    # up to 1.5, which is taken off where the rows are enough to hold its risk to the sample's.
    beyond = np.maximum(np.maximum(excess.var(axis=0), spells) - 2, 0.5)
    beyond -= 1.5 * np.interp(len(z), _TELLING_ROWS, (0, 1))
    return np.sqrt(np.maximum(beyond, 0.05) / len(z))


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
    # Series that seldom trade can show a riskless portfolio by chance.
    seen, c = np.maximum(found.values[outside], 1e-3), c[outside]
    middle = (seen + 1 - c) / 2
    spike = middle + np.sign(seen - 1) * np.sqrt(np.maximum(middle**2 - seen, 0))
    directions = root @ found.vectors[:, outside]
    matrix += (directions * (spike**2 / seen - 1)) @ directions.T
