"""A symmetric matrix held by its leading eigenvectors, so that N may far exceed T."""

from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats

# Of the mean eigenvalue. It binds only where series are exact combinations of others.
FLOOR = 1e-6


@dataclass(frozen=True)
class Eigen:
    """`values` along the (N, m) `vectors`, and `rest` along every other direction."""

    vectors: Floats
    values: Floats
    rest: float = 0.0

    def matrix(self) -> Floats:
        whole = (self.vectors * (self.values - self.rest)) @ self.vectors.T
        whole[np.diag_indices_from(whole)] += self.rest
        return whole

    def whiten(self, columns: Floats) -> Floats:
        """The inverse square root of the matrix, times `columns`."""
        rest = self.rest**-0.5
        along = (self.values**-0.5 - rest)[:, None] * (self.vectors.T @ columns)
        return self.vectors @ along + rest * columns


def leading(rows: Floats, count: int) -> Eigen:
    """The `count` largest eigenpairs of the rows' second moments, found on the shorter side."""
    n_obs, n_series = rows.shape
    wide = n_series > n_obs
    values, vectors = np.linalg.eigh((rows @ rows.T if wide else rows.T @ rows) / n_obs)
    values, vectors = values[::-1][:count], np.ascontiguousarray(vectors[:, ::-1][:, :count])
    if wide:
        # QR keeps the vectors orthonormal even where rows repeat.
        vectors = np.linalg.qr(rows.T @ vectors)[0]
    return Eigen(vectors, np.maximum(values, 0.0))


def noise_edge(n_obs: int, n_series: int) -> float:
    """Marchenko–Pastur's upper edge, for noise of variance 1."""
    return float((1 + np.sqrt(n_series / n_obs)) ** 2)
