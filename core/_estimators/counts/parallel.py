"""The parallel analysis of Horn (1965), at the 95th percentile."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


@lru_cache(maxsize=64)
def chance_eigenvalues(n: int, t: int) -> Floats:
    """The 95th percentile of each eigenvalue of the correlations of n independent normal series.

    A Wishart matrix has the spectrum of a tridiagonal one with χ entries (Dumitriu and Edelman),
    so no panel is drawn. Its spread is then scaled to the known one of a correlation matrix.
    """
    rng = np.random.default_rng(0)
    short, long = sorted((n, t - 1))
    draws = int(np.clip(6_000_000 // short**2 // 2, 20, 400))
    main = rng.chisquare(long - np.arange(short), (draws, short))
    below = rng.chisquare(np.arange(short - 1, 0, -1), (draws, short - 1))
    diagonals, beside = main + np.pad(below, ((0, 0), (1, 0))), np.sqrt(main[:, :-1] * below)
    pairs = zip(diagonals, beside, strict=True)
    spectra = np.array([eigvalsh_tridiagonal(*pair, lapack_driver="sterf") for pair in pairs])
    spread = n * spectra[:, ::-1] / spectra.sum(axis=1, keepdims=True) - n / short
    spread *= np.sqrt((n + n * (n - 1) / (t - 1) - n**2 / short) * draws / np.square(spread).sum())
    return n / short + spread.mean(axis=0) + 1.645 * spread.std(axis=0, ddof=1)


def _rule(scree: Scree) -> np.intp:
    above = scree.values[: scree.cap] > chance_eigenvalues(scree.n, scree.t)[: scree.cap]
    return np.argmin(np.append(above, False))


COUNT = Count(
    label="Parallel analysis",
    meaning="The eigenvalues above those of random data of the same size.",
    run=criterion(_rule),
    colour="#a9713a",
    place=20,
)
