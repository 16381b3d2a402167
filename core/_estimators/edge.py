"""Count the eigenvalues that stand above the edge of whitened noise."""

from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import Components, autocorrelation, spectrum

# The 97.5th percentile of the Tracy–Widom law for real matrices.
_TRACY_WIDOM = 1.4538
_SPARE = 3


@dataclass(frozen=True)
class EdgeTest:
    """The result of `edge_test`.

    Attributes:
        p: How many factors can be detected.
        lag1: The noise's signed AR(1) coefficient, corrected for the sample's length.
    """

    p: int
    lag1: float


def run_edge_test(components: Components, max_factors: int) -> EdgeTest:
    z, t = components.z, components.n_obs
    cap = components.most_factors(max_factors)
    for p in range(cap + 1):
        # Centring and scaling pull a sample autocorrelation down by (1 + 4b)/T, and every
        # component removed takes about one date's worth more.
        measured = autocorrelation(components.residuals(p)).mean()
        lag1 = float(np.clip((measured * t + 1) / max(t - 4 - p, 1), -0.99, 0.99))
        if p == cap or _only_noise_left(z[1:] - lag1 * z[:-1], components.vectors, p):
            break
    return EdgeTest(p, lag1)


def _only_noise_left(filtered: Floats, vectors: Floats, p: int) -> bool:
    """Whether eigenvalue p + 1 of the whitened panel is within the Tracy–Widom bound."""
    filtered -= filtered.mean(axis=0)
    # One power step turns the unfiltered panel's components toward the filtered one's. The
    # first p of these directions are the factors.
    directions = np.linalg.qr(filtered @ (filtered.T @ (filtered @ vectors[:, : p + _SPARE])))[0]
    along = (directions.T @ filtered).astype(float)
    power = np.einsum("ij,ij->j", filtered, filtered, dtype=float)
    variance = (power - np.square(along[:p]).sum(axis=0)) / len(filtered)
    weights = np.maximum(variance, 1e-12) ** -0.5
    n, t = filtered.shape[1] - p, len(filtered) - 1 - p
    # Along a few directions the eigenvalues can only be smaller, so a factor seen there is real.
    along *= weights
    seen = np.linalg.eigvalsh(along @ along.T)[::-1]
    rest = power @ weights**2 - seen[:p].sum()
    if variance.min() > 1e-6 and tracy_widom(seen[p] / rest, n, t) > _TRACY_WIDOM + 0.01:
        return False
    left = spectrum(filtered * weights.astype(filtered.dtype), min(n, t) + p)[p:]
    return tracy_widom(left[0] / max(left.sum(), 1e-300), n, t) <= _TRACY_WIDOM


def tracy_widom(share: float, n: int, t: int) -> float:
    """The top eigenvalue's share of the trace, on the Tracy–Widom scale of n x t white noise."""
    # Johnstone's centre and scale, with the half-integer shifts that suit small panels.
    root_n, root_t = np.sqrt(n - 0.5), np.sqrt(t - 0.5)
    scale = (root_n + root_t) * (1 / root_n + 1 / root_t) ** (1 / 3)
    return float((share * n * t - (root_n + root_t) ** 2) / scale)
