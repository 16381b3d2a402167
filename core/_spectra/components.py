"""Principal components of a panel, and the spectra that their removal leaves."""

import copy

import numpy as np
from scipy.linalg import get_lapack_funcs

from factorscope.core._base import Floats, InputError


class Components:
    """The standardised panel as scores @ vectors.T, decomposed on its shorter side.

    Args:
        values: (T, N), with no gap and no constant series.
        single: Work in float32, which takes half the time and keeps about six digits.

    Attributes:
        z: The standardised panel.
        size: min(N, T − 1), the most eigenvalues that can differ from zero.
        eigenvalues: Those of the correlation matrix, falling.
        vectors: (N, size) unit eigenvectors, each signed so that its cubes have a positive sum.
    """

    def __init__(self, values: Floats, *, single: bool = False) -> None:
        self.n_obs, self.n_series = values.shape
        self.size = min(self.n_series, self.n_obs - 1)
        z, self.scale = standardised(values)
        self.z = z.astype(np.float32) if single else z
        self._wide = self.n_series > self.n_obs
        self._gram = self.z @ self.z.T if self._wide else self.z.T @ self.z
        self._gram /= self.n_obs
        eigenvalues, vectors = _eigh(self._gram.copy() if single else self._gram, vectors=True)
        self.eigenvalues = np.maximum(eigenvalues[::-1][: self.size].astype(float), 0.0)
        vectors = np.ascontiguousarray(vectors[:, ::-1][:, : self.size])
        if self._wide:
            vectors = self.z.T @ vectors
            vectors /= np.maximum(np.sqrt(np.einsum("ij,ij->j", vectors, vectors)), 1e-30)
        # Cubes follow the names that dominate a factor, whatever the order of the columns.
        vectors *= np.where(np.einsum("ij,ij,ij->j", vectors, vectors, vectors) < 0, -1, 1)
        self.vectors: Floats = vectors
        self._spectra = {0: self.eigenvalues}

    def in_single(self) -> "Components":
        """The same decomposition, whose residual spectra are worked out in float32."""
        twin = copy.copy(self)
        twin.z, twin.vectors, twin._gram = (
            matrix.astype(np.float32, copy=False) for matrix in (self.z, self.vectors, self._gram)
        )
        twin._spectra = dict(self._spectra)
        return twin

    @property
    def rank(self) -> int:
        return int((self.eigenvalues > 1e-12 * self.n_series).sum())

    def most_factors(self, wanted: int) -> int:
        """The cap on p: a law describes a bulk, so more than half the spectrum must stay."""
        cap = min(wanted, (self.size - 1) // 2)
        if self.rank <= max(cap, 1):
            raise InputError(
                f"The series are exact combinations of {self.rank} of them, so no noise is left "
                "to fit. Drop copies and series computed from others."
            )
        return cap

    def variance_explained(self, p: int) -> float:
        return float(self.eigenvalues[:p].sum() / self.n_series)

    def scores(self, p: int) -> Floats:
        """(T, p) values of the first p components."""
        return self.z @ self.vectors[:, :p]

    def residual_variance(self, p: int) -> Floats:
        """The share of each series' variance that the first p components leave."""
        return np.maximum(1 - np.square(self.vectors[:, :p]) @ self.eigenvalues[:p], 1e-14)

    def residual_variances(self, cap: int) -> Floats:
        """(cap + 1, N): `residual_variance` for each p."""
        taken = np.cumsum(np.square(self.vectors[:, :cap]) * self.eigenvalues[:cap], axis=1)
        return np.maximum(1 - np.vstack([np.zeros(self.n_series), taken.T]), 1e-14)

    def residuals(self, p: int) -> Floats:
        """(T, N) residuals, each standardised again."""
        left = self.scores(p) @ self.vectors[:, :p].T
        np.subtract(self.z, left, out=left)
        left *= (self.residual_variance(p) ** -0.5).astype(left.dtype)
        return left

    def residual_spectrum(self, p: int) -> Floats:
        """The size − p eigenvalues of the residuals' correlation matrix that are not zero."""
        if p not in self._spectra:
            self._spectra[p] = self._residual_spectrum(p)
        return self._spectra[p]

    def _residual_spectrum(self, p: int) -> Floats:
        if self._wide:
            return spectrum(self.residuals(p), self.size - p)
        kind = self.z.dtype
        loadings = self.vectors[:, :p] * np.sqrt(self.eigenvalues[:p]).astype(kind)
        weight = (self.residual_variance(p) ** -0.5).astype(kind)
        left = loadings @ np.ascontiguousarray(loadings.T)
        np.subtract(self._gram, left, out=left)
        left *= weight
        left *= weight[:, None]
        return _falling(left, self.size - p)


def standardised(values: Floats) -> tuple[Floats, Floats]:
    """The columns with mean 0 and variance 1, and their deviations."""
    z = values - values.mean(axis=0)
    # Dividing by the range first keeps the squares finite at any scale.
    reach = np.maximum(z.max(axis=0), -z.min(axis=0))
    z /= reach
    deviation = np.sqrt(np.einsum("ij,ij->j", z, z) / len(z))
    z /= deviation
    return z, reach * deviation


def spectrum(z: Floats, count: int) -> Floats:
    """The `count` largest eigenvalues of zᵀz/T, falling."""
    n_obs, n_series = z.shape
    return _falling(z @ z.T if n_series > n_obs else z.T @ z, count) / n_obs


def autocorrelation(z: Floats, lag: int = 1) -> Floats:
    """Each centred column's sample autocorrelation."""
    power = np.maximum(np.einsum("ij,ij->j", z, z), 1e-30)
    return (np.einsum("ij,ij->j", z[lag:], z[:-lag]) / power).astype(float)


def _falling(matrix: Floats, count: int) -> Floats:
    return np.maximum(_eigh(matrix, vectors=False)[0][::-1][:count].astype(float), 0.0)


def _eigh(matrix: Floats, *, vectors: bool) -> tuple[Floats, Floats]:
    """Rising eigenvalues, and eigenvectors if asked for. A float32 matrix is overwritten."""
    if matrix.dtype == np.float64:
        # NumPy lets other threads run meanwhile, which a server needs.
        if not vectors:
            return np.asarray(np.linalg.eigvalsh(matrix), float), matrix
        found = np.linalg.eigh(matrix)
        return np.asarray(found.eigenvalues, float), found.eigenvectors
    # NumPy would compute in float64, and SciPy's default workspace rules out the blocked routine.
    # Blocks of eight on the upper triangle are the fastest, by a tenth.
    n = len(matrix)
    work = 1 + 6 * n + 2 * n * n if vectors else 10 * n
    values, basis, failed = get_lapack_funcs("syevd", (matrix,))(
        matrix.T, compute_v=vectors, lower=False, lwork=work, overwrite_a=True
    )
    if failed:
        raise np.linalg.LinAlgError("Eigenvalues did not converge")
    return values, basis
