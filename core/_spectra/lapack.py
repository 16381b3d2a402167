"""Symmetric eigenproblems, each by the routine that is fastest for it. Results fall."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import LowLevelCallable
from scipy.linalg import cython_lapack, get_lapack_funcs

from factorscope.core._base import Floats

# LAPACK takes its block size from the workspace. Eight, on the upper triangle, is the fastest.
_BLOCK = 8
# NumPy lets other threads run only beside a larger eigenproblem, and computes only in float64.
_NUMPY_ABOVE = 500
# With the low bytes first, a LAPACK with either size of integer reads the same number.
_INTEGER = ctypes.c_int64 if sys.byteorder == "little" else ctypes.c_int


def eigenvalues_of(matrix: Floats) -> Floats:
    """The matrix may be overwritten."""
    if len(matrix) < 2 or (matrix.dtype == np.float64 and len(matrix) > _NUMPY_ABOVE):
        return _falling(np.linalg.eigvalsh(matrix))
    diagonal, beside, _ = _tridiagonal(np.asfortranarray(matrix.T), b"U")
    return _falling(_rising(diagonal, beside))


def eigenpairs_of(matrix: Floats) -> tuple[Floats, Floats]:
    if matrix.dtype == np.float64:
        values, vectors = np.linalg.eigh(matrix)
    else:
        values, vectors, failed = get_lapack_funcs("syevd", (matrix,))(matrix.T)
        _check(failed)
    return _falling(values), vectors[:, ::-1]


def leading_eigenpairs_of(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """Every eigenvalue and at least `count` vectors, for about half the price of all of them."""
    n, reflectors = len(matrix), matrix.T.copy("F")
    diagonal, beside, tau = _tridiagonal(reflectors, b"L")
    values = _rising(diagonal, beside)
    stein, ormqr = get_lapack_funcs(("stein", "ormqr"), (matrix,))
    # One block that holds all n rows.
    blocks = np.ones(n, np.int32), np.full(n, n, np.int32)
    vectors, failed = stein(diagonal, beside, values[-count:], *blocks)
    if failed:
        return eigenpairs_of(matrix)
    vectors[1:] = ormqr("L", "N", reflectors[1:, :-1], tau, vectors[1:], 64 * (count + 65))[0]
    return _falling(values), vectors[:, ::-1]


def _tridiagonal(matrix: Floats, triangle: bytes) -> tuple[Floats, Floats, Floats]:
    """The diagonal, the entries beside it, and the scales of the reflectors left in `matrix`."""
    n = len(matrix)
    diagonal, beside, tau, work = (np.empty(k, matrix.dtype) for k in (n, n - 1, n - 1, _BLOCK * n))
    _run("sytrd", matrix.dtype, triangle, n, matrix, n, diagonal, beside, tau, work, work.size)
    return diagonal, beside, tau


def _rising(diagonal: Floats, beside: Floats) -> Floats:
    values = diagonal.copy()
    _run("sterf", values.dtype, values.size, values, beside.copy())
    return values


def _run(name: str, kind: np.dtype, *arguments: bytes | int | Floats) -> None:
    """Call LAPACK while other threads run. SciPy's own wrappers would keep a server on one core."""
    failed = _INTEGER(0)
    _routine({"f": "s", "d": "d"}[kind.char] + name)(
        *map(_pointer, arguments), ctypes.byref(failed)
    )
    _check(failed.value)


def _pointer(value: bytes | int | Floats) -> object:
    if isinstance(value, int):
        return ctypes.byref(_INTEGER(value))
    return value if isinstance(value, bytes) else value.ctypes


@cache
def _routine(name: str) -> Callable[..., None]:
    exported = LowLevelCallable.from_cython(cython_lapack, name)
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    address = unwrap(exported.function, exported.signature.encode())
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * exported.signature.count("*"))(address)


def _falling(rising: Floats) -> Floats:
    return np.maximum(rising[::-1].astype(float), 0.0)


def _check(failed: int) -> None:
    if failed:
        raise np.linalg.LinAlgError("Eigenvalues did not converge")
