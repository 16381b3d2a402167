"""The default: eigenvalues measured on held-out rows, blended with clusters of series."""

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import FLOOR, Eigen, leading
from factorscope.core._covariance.steady import steady

_FOLDS = 8
# Held-out rows undervalue the clusters, because the same rows set the eigenvalues that the
# clusters compete with. This much is added at N = T, and less as rows grow plentiful.
_HEAD_START = 0.4
_MOST_CLUSTERED = 0.8

# A block of rows, and the eigenpairs of all the others.
Fold = tuple[slice, Eigen]


def blended(z: Floats) -> Floats:
    """The covariance of (T, N) standardised returns, oldest row first."""
    even = steady(z)
    rows, (n_obs, n_series) = even.rows, z.shape
    cuts = np.linspace(0, n_obs, min(_FOLDS, n_obs) + 1).astype(int)
    count = min(n_series, n_obs - int(np.diff(cuts).max()) - 1)
    folds = [
        (block, leading(np.delete(rows, block, axis=0), count))
        for block in map(slice, cuts[:-1], cuts[1:])
    ]
    values, rest = _held_out_variances(rows, folds)
    # Clusters beyond the market alone, which can stand in for sectors, and beyond every factor.
    depths = sorted({min(1, even.n_factors), even.n_factors})
    shares = _cluster_shares(rows, folds, values, rest, depths)
    shares[-1] += _HEAD_START * np.sqrt(min(n_series / n_obs, 1))
    shares /= max(shares.sum() / _MOST_CLUSTERED, 1)

    whole = leading(rows, count)
    matrix = (1 - shares.sum()) * Eigen(whole.vectors, values, rest).matrix()
    for share, depth in zip(shares, depths, strict=True):
        matrix += share * _clustered(rows, whole, depth)
    return matrix * np.outer(even.scale, even.scale)


def _held_out_variances(rows: Floats, folds: list[Fold]) -> tuple[Floats, float]:
    """The variance along each eigenvector on rows that did not shape it, and along the rest.

    Unlike a formula for nonlinear shrinkage, this assumes no law and stays sound at N = T.
    """
    along = np.sum([np.square(rows[block] @ e.vectors).sum(axis=0) for block, e in folds], axis=0)
    count, sizes = len(along), np.ones(len(along))
    if others := rows.shape[1] - count:
        along = np.append(along, (np.square(rows).sum() - along.sum()) / others)
        sizes = np.append(sizes, others)
    falling = scipy.optimize.isotonic_regression(along, weights=sizes, increasing=False).x
    falling = np.maximum(falling, FLOOR * np.average(falling, weights=sizes)) / len(rows)
    return falling[:count], float(falling[-1])


def _clustered(rows: Floats, eigen: Eigen, depth: int) -> Floats:
    """`depth` components, and beyond them one mean correlation between any two clusters."""
    hierarchy, squareform = scipy.cluster.hierarchy, scipy.spatial.distance.squareform
    loadings = eigen.vectors[:, :depth] * np.sqrt(eigen.values[:depth])
    common = loadings @ loadings.T
    left = rows.T @ rows / len(rows) - common
    deviation = np.sqrt(np.maximum(np.diag(left), FLOOR))
    sizes = np.outer(deviation, deviation)
    distance = np.maximum(1 - squareform(left / sizes, checks=False), 0)
    # Average linkage gives a positive semidefinite matrix once its negative values are zero.
    merged_at = hierarchy.cophenet(hierarchy.linkage(distance, "average"))
    tree = squareform(np.maximum(1 - merged_at, 0))
    np.fill_diagonal(tree, 1)
    return common + tree * sizes


def _cluster_shares(
    rows: Floats, folds: list[Fold], values: Floats, rest: float, depths: list[int]
) -> Floats:
    """How far toward each depth's clusters the held-out rows would move the matrix.

    It is least squares after whitening, which is the Gaussian likelihood to second order.
    """
    gram, pull = np.zeros((len(depths), len(depths))), np.zeros(len(depths))
    for block, eigen in folds:
        whiten, training = Eigen(eigen.vectors, values, rest).whiten, np.delete(rows, block, axis=0)
        held = whiten(rows[block].T)
        steps = [whiten(whiten(_clustered(training, eigen, depth)).T) for depth in depths]
        for step in steps:
            step[np.diag_indices_from(step)] -= 1
        gram += [[np.einsum("ij,ij->", one, other) for one in steps] for other in steps]
        pull += [np.vdot(held, step @ held) / held.shape[1] - np.trace(step) for step in steps]
    root = np.linalg.cholesky(gram + 1e-9 * (1 + np.trace(gram)) * np.eye(len(depths)))
    return scipy.optimize.nnls(root.T, np.linalg.solve(root, pull))[0]
