"""A symmetric matrix held by its leading eigenvectors, so that N may far exceed T."""

from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import leading

# Of the mean eigenvalue. It binds only where series are exact combinations of others.
FLOOR = 1e-6
# Rows of an N by N array that are worked on at once, so that they stay in the processor's cache.
STRIP = 64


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

    def times(self, columns: Floats) -> Floats:
        along = (self.values - self.rest)[:, None] * (self.vectors.T @ columns)
        return self.vectors @ along + self.rest * columns

    def inverse(self) -> "Eigen":
        complete = self.vectors.shape[0] == self.vectors.shape[1]
        return Eigen(self.vectors, 1 / self.values, 0.0 if complete else 1 / self.rest)


def eigen_of(rows: Floats, count: int) -> Eigen:
    """The `count` largest eigenpairs of the rows' second moments."""
    values, vectors = leading(rows, count)
    values = values[:count]
    if rows.shape[1] > len(rows) and count and values[-1] < FLOOR * values[0]:
        # Where rows repeat, the last vectors are rounding errors, and not at right angles.
        vectors = np.linalg.qr(vectors)[0]
    return Eigen(vectors, values)


def noise_edge(n_obs: int, n_series: int) -> float:
    """Marchenko–Pastur's upper edge, for noise of variance 1."""
    return float((1 + np.sqrt(n_series / n_obs)) ** 2)
