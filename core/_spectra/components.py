"""Principal components of a panel, and the spectra that their removal leaves."""

import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats, InputError, cached_property
from factorscope.core._spectra.lapack import eigenpairs_of, eigenvalues_of, leading_eigenpairs_of

# Vectors worked out beyond those expected, and the series from which that pays.
_SPARE, _MANY = 12, 250


class Fill(NamedTuple):
    """How a panel's holes were filled.

    Attributes:
        present: (T, N), False where a value was drawn.
        scores, slow_variance: Those of the `GapModel` that drew them.
        fits: p̂ and b̂ on each of several draws, and perhaps a guess at the whole panel's.
    """

    present: NDArray[np.bool_]
    scores: Floats
    slow_variance: Floats
    fits: tuple[tuple[int, float], ...]


class Components:
    """The standardised panel as scores @ vectors.T, decomposed on its shorter side.

    Args:
        values: (T, N), with no gap and no constant series.
        single: Work in float32, which takes half the time and keeps about six digits.
        expected: How many vectors will be needed. The others may wait until they are read.
        fill: Which of the values were drawn to fill holes, if any.

    Attributes:
        z: The standardised panel.
        size: min(N, T − 1), the most eigenvalues that can differ from zero.
        eigenvalues: Those of the correlation matrix, falling.
    """

    def __init__(
        self,
        values: Floats,
        *,
        single: bool = False,
        expected: int | None = None,
        fill: Fill | None = None,
    ) -> None:
        self.fill = fill
        self.n_obs, self.n_series = values.shape
        self.size = min(self.n_series, self.n_obs - 1)
        z, self.scale = standardised(values)
        self.z = z.astype(np.float32) if single else z
        self._wide = self.n_series > self.n_obs
        self._gram = _shorter_gram(self.z)
        self._gram /= self.n_obs
        if expected is None or self._wide or self.n_series < max(_MANY, 6 * (expected + _SPARE)):
            eigenvalues, vectors = eigenpairs_of(self._gram)
        else:
            eigenvalues, vectors = leading_eigenpairs_of(self._gram, expected + _SPARE)
        self.eigenvalues = eigenvalues[: self.size]
        self._vectors = self._signed(vectors)
        self._spectra = {0: self.eigenvalues}
        self._quick_spectra: dict[int, Floats] = {}

    @property
    def vectors(self) -> Floats:
        """(N, size) unit eigenvectors, each signed so that its cubes have a positive sum."""
        return self.leading(self.size)

    def leading(self, p: int) -> Floats:
        """The first p of `vectors`."""
        if self._vectors.shape[1] < min(p, self.size):
            self._vectors = self._signed(eigenpairs_of(self._gram)[1])
        return self._vectors[:, :p]

    def _signed(self, vectors: Floats) -> Floats:
        vectors = _by_series(self.z, vectors[:, : self.size])
        # Cubes follow the names that dominate a factor, whatever the order of the columns.
        vectors *= np.where(np.einsum("ij,ij,ij->j", vectors, vectors, vectors) < 0, -1, 1)
        return vectors

    def too_faint(self, cap: int) -> bool:
        """Whether up to `cap` components leave some residual that float32 cannot resolve."""
        return bool(self.residual_variance(cap).min() < 1e-3)

    def in_single(self, cap: int) -> "Components":
        """The same decomposition, whose spectra up to `cap` are worked out in float32 if it can."""
        if self.too_faint(cap):
            return self
        twin = copy.copy(self)
        twin.z, twin._vectors, twin._gram = (
            matrix.astype(np.float32, copy=False) for matrix in (self.z, self._vectors, self._gram)
        )
        twin._spectra = self._quick_spectra
        twin._spectra.update(self._spectra)
        return twin

    def weighted_means(self, weights: Floats) -> Floats:
        """For each row of (k, N) weights and each component, Σ weight · vector²: (k, size).

        Where vectors have not been worked out, their means lie on the curve in log(1 + λ) that
        has the right sums against 1, λ and λ². Very uneven weights need the vectors themselves.
        """
        if (weights.var(axis=1) > weights.mean(axis=1) ** 2).any():
            self.leading(self.size)
        squares, known = np.square(self._vectors), self._vectors.shape[1]
        means = weights.astype(squares.dtype) @ squares
        if known == self.size:
            return means
        powers = np.pad(self.eigenvalues, (0, self.n_series - self.size))[:, None] ** np.arange(3)
        diagonals = np.ones((self.n_series, 3))
        diagonals[:, 2] = np.einsum("ij,ij->i", self._gram, self._gram)
        sums = weights @ (diagonals - squares @ powers[:known])
        rest = powers[known:]
        curve = np.log1p(rest[:, [1]] / max(rest[:, 1].mean(), 1e-30)) ** np.arange(3)
        smooth = curve @ np.linalg.lstsq(rest.T @ curve, sums.T)[0]
        return np.hstack([means, np.maximum(smooth.T, 1e-3)])[:, : self.size]

    def filled(self, values: Floats) -> Floats:
        """The panel's own `values`, with the drawn ones in its holes."""
        if self.fill is None:
            return values
        drawn, present = self.z * self.scale, self.fill.present
        drawn += np.mean(values - drawn, axis=0, where=present)
        return np.where(present, values, drawn)

    def quick_copy(self) -> Floats:
        """The standardised panel in float32, unless its noise is too faint for six digits."""
        faint = self.too_faint(min(20, self.size // 2))
        return self.z.astype(float if faint else np.float32, copy=False)

    @property
    def nbytes(self) -> int:
        return self.z.nbytes + self._gram.nbytes + self._vectors.nbytes

    @cached_property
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
        return self.z @ self.leading(p)

    def residual_variance(self, p: int) -> Floats:
        """The share of each series' variance that the first p components leave."""
        return np.maximum(1 - np.square(self.leading(p)) @ self.eigenvalues[:p], 1e-14)

    def residual_variances(self, cap: int) -> Floats:
        """(cap + 1, N): `residual_variance` for each p."""
        taken = np.cumsum(np.square(self.leading(cap)) * self.eigenvalues[:cap], axis=1)
        return np.maximum(1 - np.vstack([np.zeros(self.n_series), taken.T]), 1e-14)

    def residuals(self, p: int) -> Floats:
        """(T, N) residuals, each standardised again."""
        left = self.scores(p) @ self.leading(p).T
        np.subtract(self.z, left, out=left)
        left *= (self.residual_variance(p) ** -0.5).astype(left.dtype)
        return left

    def residual_lag1(self, p: int) -> Floats:
        """Each residual series' lag-1 autocorrelation, measured on real values only."""
        if self.fill is None:
            return autocorrelation(self.residuals(p))
        present = self.fill.present
        pairs = np.maximum((present[1:] & present[:-1]).sum(axis=0), 1)
        return autocorrelation(self.residuals(p) * present) * (present.sum(axis=0) - 1) / pairs

    def residual_spectrum(self, p: int) -> Floats:
        """The size − p eigenvalues of the residuals' correlation matrix that are not zero."""
        if p not in self._spectra:
            found = self._residual_spectrum(p)
            # Near N = T the smallest are below float32's error, and must not pass for zeros.
            self._spectra[p] = np.maximum(found, 1e-12) if self.z.dtype == np.float32 else found
        return self._spectra[p]

    def _residual_spectrum(self, p: int) -> Floats:
        if self._wide:
            return spectrum(self.residuals(p), self.size - p)
        kind = self.z.dtype
        loadings = self.leading(p) * np.sqrt(self.eigenvalues[:p]).astype(kind)
        weight = (self.residual_variance(p) ** -0.5).astype(kind)
        left = loadings @ np.ascontiguousarray(loadings.T)
        np.subtract(self._gram, left, out=left)
        left *= weight
        left *= weight[:, None]
        return eigenvalues_of(left)[: self.size - p]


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
    return eigenvalues_of(_shorter_gram(z))[:count] / len(z)


def leading(z: Floats, count: int) -> tuple[Floats, Floats]:
    """The falling eigenvalues of zᵀz/T and its first (N, count) vectors, with z taken as it is."""
    gram = _shorter_gram(z)
    few = 0 < count < len(gram) / 5
    values, vectors = leading_eigenpairs_of(gram, count) if few else eigenpairs_of(gram)
    return values / len(z), _by_series(z, vectors[:, :count])


def _shorter_gram(z: Floats) -> Floats:
    """zᵀz, or z·zᵀ where that is smaller. They share the eigenvalues that are not zero."""
    return z @ z.T if z.shape[1] > len(z) else z.T @ z


def _by_series(z: Floats, vectors: Floats) -> Floats:
    """Unit eigenvectors of zᵀz, from those of `_shorter_gram`."""
    vectors = np.ascontiguousarray(vectors)
    if z.shape[1] > len(z):
        vectors = z.T @ vectors
        vectors /= np.maximum(np.sqrt(np.einsum("ij,ij->j", vectors, vectors)), 1e-30)
    return vectors


def autocorrelation(z: Floats, lag: int = 1) -> Floats:
    """Each centred column's sample autocorrelation."""
    power = np.maximum(np.einsum("ij,ij->j", z, z), 1e-30)
    return (np.einsum("ij,ij->j", z[lag:], z[:-lag]) / power).astype(float)
