"""Symmetric eigenproblems, each by the routine that is fastest for it. Results fall."""

import numpy as np
from scipy.linalg import get_lapack_funcs

from factorscope.core._base import Floats

# LAPACK takes its block size from the workspace. Eight, on the upper triangle, is the fastest.
_BLOCK = 8


def eigenvalues_of(matrix: Floats) -> Floats:
    """A float32 matrix is overwritten."""
    if matrix.dtype == np.float64 or len(matrix) < 2:
        # NumPy lets other threads run meanwhile, which a server needs.
        return _falling(np.linalg.eigvalsh(matrix))
    # NumPy would compute in float64, and the driver first takes a norm, a tenth of the time.
    sytrd, sterf = get_lapack_funcs(("sytrd", "sterf"), (matrix,))
    _, diagonal, beside, _, _ = sytrd(matrix.T, lwork=_BLOCK * len(matrix), overwrite_a=True)
    values, failed = sterf(diagonal, beside)
    _check(failed)
    return _falling(values)


def eigenpairs_of(matrix: Floats) -> tuple[Floats, Floats]:
    if matrix.dtype == np.float64:
        values, vectors = np.linalg.eigh(matrix)
    else:
        values, vectors, failed = get_lapack_funcs("syevd", (matrix,))(matrix.T)
        _check(failed)
    return _falling(values), vectors[:, ::-1]


def leading_eigenpairs_of(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """Every eigenvalue and at least `count` vectors, for about half the price of all of them."""
    n = len(matrix)
    sytrd, sterf, stein, ormqr = get_lapack_funcs(("sytrd", "sterf", "stein", "ormqr"), (matrix,))
    reflectors, diagonal, beside, tau, _ = sytrd(matrix.T, lower=True, lwork=_BLOCK * n)
    values, failed = sterf(diagonal, beside)
    _check(failed)
    # One block that holds all n rows.
    blocks = np.ones(n, np.int32), np.full(n, n, np.int32)
    vectors, failed = stein(diagonal, beside, values[-count:], *blocks)
    if failed:
        return eigenpairs_of(matrix)
    vectors[1:] = ormqr("L", "N", reflectors[1:, :-1], tau, vectors[1:], 64 * (count + 65))[0]
    return _falling(values), vectors[:, ::-1]


def _falling(rising: Floats) -> Floats:
    return np.maximum(rising[::-1].astype(float), 0.0)


def _check(failed: int) -> None:
    if failed:
        raise np.linalg.LinAlgError("Eigenvalues did not converge")
