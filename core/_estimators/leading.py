"""The first principal components of a panel that is not to be standardised again."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import Components, eigenpairs_of, leading_eigenpairs_of


def leading(z: Floats, count: int) -> tuple[Floats, Floats]:
    """The falling eigenvalues of zᵀz/T and its first (N, count) vectors, from the shorter side."""
    wide = z.shape[1] > len(z)
    gram = z @ z.T if wide else z.T @ z
    few = 0 < count < len(gram) / 5
    values, vectors = leading_eigenpairs_of(gram, count) if few else eigenpairs_of(gram)
    vectors = np.ascontiguousarray(vectors[:, :count])
    if wide:
        vectors = z.T @ vectors
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-30)
    return values / len(z), vectors


def quick_copy(components: Components) -> Floats:
    """The standardised panel in float32, unless its noise is too faint for six digits."""
    faint = components.residual_variance(min(20, components.size // 2)).min() < 1e-3
    return components.z.astype(float if faint else np.float32, copy=False)
