"""The default: eigenvalues measured on held-out rows, blended with clusters of series."""

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import FLOOR, STRIP, Eigen, eigen_of
from factorscope.core._covariance.reconcile import reconciled
from factorscope.core._covariance.steady import steady

# Series times folds that set the clusters' shares. A wide panel tells enough in fewer folds.
_ENOUGH = 1600
# From this many series on, the work on N by N arrays takes most of the time.
_WIDE = 800
# Held-out rows undervalue the clusters, because the same rows set the eigenvalues that the
# clusters compete with. Up to this much is added at N = T, and less as rows grow plentiful.
_HEAD_START = 0.4
_MOST_CLUSTERED = 0.8

# A block of rows, and the eigenpairs of all the others.
Fold = tuple[slice, Eigen]


def blended(z: Floats) -> Floats:
    """The covariance of (T, N) standardised returns, oldest row first."""
    return blend_and_shares(z)[0]


def blend_and_shares(
    z: Floats, folds: int = 8, like: Floats | None = None
) -> tuple[Floats, Floats]:
    """`blended`, and its clusters' shares. A wide panel takes those of `like`, to save time."""
    even = steady(z)
    matrix, shares, spread = _mixture(
        even.rows, even.n_factors, folds, like if z.shape[1] > _WIDE else None
    )
    matrix *= even.scale
    matrix *= even.scale[:, None]
    return reconciled(matrix, z, spread), shares


def _mixture(
    rows: Floats, n_factors: int, n_folds: int, shares: Floats | None
) -> tuple[Floats, Floats, float]:
    """The matrix, its clusters' shares, and how unequal the variances beyond the factors are."""
    n_obs, n_series = rows.shape
    values, rest, folds = _held_out_variances(rows, n_folds)
    # Clusters beyond the market alone, which can stand in for sectors, and beyond every factor.
    depths = sorted({min(1, n_factors), n_factors})
    if shares is None or len(shares) != len(depths):
        shares = _cluster_shares(rows, folds, values, rest, depths)
        # Clusters that the held-out rows do not confirm are chance, and get no head start.
        shares[-1] += min(_HEAD_START * np.sqrt(min(n_series / n_obs, 1)), 2 * shares.sum())
        shares /= max(shares.sum() / _MOST_CLUSTERED, 1)

    whole, spectral = eigen_of(rows, len(values)), 1 - shares.sum()
    # The values fall toward the rest, so this can be a symmetric product, at half the cost.
    root = whole.vectors * np.sqrt(spectral * (values - rest))
    matrix = root @ root.T
    matrix[np.diag_indices(n_series)] += spectral * rest
    for share, depth in zip(shares, depths, strict=True):
        if share:
            tree = _clustered(rows, whole, depth)
            matrix += np.multiply(tree, share, out=tree)
            del tree
    left = np.r_[values, np.full(n_series - len(values), rest)][n_factors:]
    return matrix, shares, float(np.log(left.mean()) - np.log(left).mean())


def _held_out_variances(rows: Floats, n_folds: int) -> tuple[Floats, float, list[Fold]]:
    """The variance along each eigenvector on rows that did not shape it, and along the rest.

    Unlike a formula for nonlinear shrinkage, this assumes no law and stays sound at N = T.
    The folds that the clusters need come third.
    """
    n_obs, n_series = rows.shape
    cuts = np.linspace(0, n_obs, min(n_folds, n_obs) + 1).astype(int)
    count = min(n_series, n_obs - int(np.diff(cuts).max()) - 1)
    along, sizes, folds = np.zeros(count), np.ones(count), []
    every = -(-n_folds // max(_ENOUGH // n_series, 1))
    narrow = rows
    if n_series > max(_WIDE, n_obs):
        # The same rows in T coordinates, which is all that they span.
        gram = rows @ rows.T
        narrow = np.linalg.cholesky(gram + FLOOR**2 * np.trace(gram) * np.eye(n_obs))
    for i, block in enumerate(map(slice, cuts[:-1], cuts[1:])):
        eigen = eigen_of(np.delete(narrow, block, axis=0), count)
        along += np.square(narrow[block] @ eigen.vectors).sum(axis=0)
        if i % every == every // 2:
            own = eigen if narrow is rows else eigen_of(np.delete(rows, block, axis=0), count)
            folds.append((block, own))
    if others := n_series - count:
        along = np.append(along, (np.vdot(rows, rows) - along.sum()) / others)
        sizes = np.append(sizes, others)
    falling = scipy.optimize.isotonic_regression(along, weights=sizes, increasing=False).x
    falling = np.maximum(falling, FLOOR * np.average(falling, weights=sizes)) / n_obs
    return falling[:count], float(falling[-1]), folds


def _clustered(rows: Floats, eigen: Eigen, depth: int) -> Floats:
    """`depth` components, and beyond them one mean correlation between any two clusters."""
    hierarchy, squareform = scipy.cluster.hierarchy, scipy.spatial.distance.squareform
    vectors = eigen.vectors[:, :depth]
    left = rows - rows @ vectors @ vectors.T
    deviation = np.sqrt(np.maximum(np.square(left).mean(axis=0), FLOOR))
    left /= deviation * np.sqrt(len(rows))
    if left.shape[1] > _WIDE:
        left = left.astype(np.float32)  # Seven digits are enough to cluster by.
    # These arrays are N by N, so each step works in place.
    pairs = squareform(left.T @ left, checks=False)
    np.maximum(np.subtract(1, pairs, out=pairs), 0, out=pairs)
    pairs = hierarchy.cophenet(hierarchy.linkage(pairs, "average"))
    # Average linkage gives a positive semidefinite matrix once its negative values are zero.
    tree = squareform(np.maximum(np.subtract(1, pairs, out=pairs), 0, out=pairs))
    del pairs
    np.fill_diagonal(tree, 1)
    for start in range(0, len(tree), STRIP):
        strip = slice(start, start + STRIP)
        tree[strip] *= np.outer(deviation[strip], deviation)
        tree[strip] += (vectors[strip] * eigen.values[:depth]) @ vectors.T
    return tree


def _cluster_shares(
    rows: Floats, folds: list[Fold], values: Floats, rest: float, depths: list[int]
) -> Floats:
    """How far toward each depth's clusters the held-out rows would move the matrix.

    It is least squares after whitening, which is the Gaussian likelihood to second order.
    """
    n_series = rows.shape[1]
    gram, pull = np.zeros((len(depths), len(depths))), np.zeros(len(depths))
    for block, eigen in folds:
        precision, training = (
            Eigen(eigen.vectors, values, rest).inverse(),
            np.delete(rows, block, 0),
        )
        trees = [_clustered(training, eigen, depth) for depth in depths]
        traces, products = _whitened_traces(precision, trees)
        gram += products - traces - traces[:, None] + n_series
        held = precision.times(rows[block].T)
        moved = np.array([np.vdot(held, tree @ held) for tree in trees])
        pull += (moved - np.vdot(held, rows[block].T)) / held.shape[1] - traces + n_series
    sizes, axes = np.linalg.eigh(gram)
    root = np.sqrt(np.maximum(sizes, 1e-9 * (1 + np.abs(sizes).max())))
    return scipy.optimize.nnls(root[:, None] * axes.T, axes.T @ pull / root)[0]


def _whitened_traces(precision: Eigen, trees: list[Floats]) -> tuple[Floats, Floats]:
    """tr(PA) for each tree A and tr(PAPB) for each pair, without forming P."""
    vectors, rest, excess = precision.vectors, precision.rest, precision.values - precision.rest
    kind = np.float32 if len(vectors) > _WIDE else float
    halves = [np.matmul(tree, vectors, dtype=kind).astype(float) for tree in trees]
    parts = [(tree, half, vectors.T @ half) for tree, half in zip(trees, halves, strict=True)]
    traces = [rest * np.trace(tree) + excess @ np.diag(inner) for tree, _, inner in parts]
    products = [
        [
            rest**2 * np.vdot(a, b)
            + 2 * rest * np.vdot(a_half * excess, b_half)
            + excess @ (a_inner * b_inner) @ excess
            for b, b_half, b_inner in parts
        ]
        for a, a_half, a_inner in parts
    ]
    return np.array(traces), np.array(products)
