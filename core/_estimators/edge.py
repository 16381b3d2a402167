"""Count the eigenvalues that stand above the edge of whitened noise."""

from dataclasses import dataclass, field

import numpy as np

from factorscope.core._base import Floats, Result
from factorscope.core._spectra import Components, autocorrelation, spectrum

# The 97.5th percentile of the Tracy–Widom law for real matrices.
_TRACY_WIDOM = 1.4538
_SPARE = 3


@dataclass(frozen=True, repr=False)
class EdgeTest(Result):
    """The result of `edge_test`.

    Attributes:
        p: How many factors can be detected.
        lag1: The noise's signed AR(1) coefficient, corrected for the sample's length.
        eigenvalues: Those of the correlation matrix, falling.
        warnings: Reasons to doubt the count.

    Example:
        >>> import factorscope as fs
        >>> found = fs.edge_test(fs.simulate_panel(60, 200, p=2, rho=-0.4))
        >>> found.p, round(found.lag1, 1)
        (2, -0.4)
    """

    p: int
    lag1: float
    eigenvalues: tuple[float, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def _sections(self) -> list[str]:
        found = "1 factor stands" if self.p == 1 else f"{self.p} factors stand"
        return [f"{found} above the edge of noise whose lag-1 coefficient is {self.lag1:+z.2f}."]


def run_edge_test(components: Components, max_factors: int) -> EdgeTest:
    t, cap = components.n_obs, components.most_factors(max_factors)
    lagged = _Lagged(components, cap + _SPARE)
    for p in range(cap + 1):
        # Sums of products cannot resolve a residual this faint.
        faint = components.residual_variance(p).min() < 1e-4
        measured = autocorrelation(components.residuals(p)) if faint else lagged.residual_lag1(p)
        # Centring and scaling pull a sample autocorrelation down by (1 + 4b)/T, and every
        # component removed takes about one date's worth more.
        lag1 = float(np.clip((measured.mean() * t + 1) / max(t - 4 - p, 1), -0.99, 0.99))
        if p == cap:
            break
        if (faint or not lagged.shows_another(p, lag1)) and _only_noise_left(components, p, lag1):
            break
    return EdgeTest(p, lag1)


def _only_noise_left(components: Components, p: int, lag1: float) -> bool:
    """Whether eigenvalue p + 1 of the whitened panel is within the Tracy–Widom bound."""
    filtered = _filtered(components.z, lag1)
    # One power step turns the unfiltered panel's components toward the filtered one's.
    factors = np.linalg.qr(filtered @ (filtered.T @ (filtered @ components.vectors[:, :p])))[0]
    deviation = (filtered - factors @ (factors.T @ filtered)).std(axis=0)
    n, t = filtered.shape[1] - p, len(filtered) - 1 - p
    left = spectrum(filtered / np.maximum(deviation, 1e-6), min(n, t) + p)[p:]
    return tracy_widom(left[0] / max(left.sum(), 1e-300), n, t) <= _TRACY_WIDOM


class _Lagged:
    """Sums of products from which most steps of the test follow without a new spectrum."""

    def __init__(self, components: Components, most: int) -> None:
        z, self._components = components.z, components
        self._scores = scores = components.scores(most)
        self._own = np.einsum("ij,ij->j", z[1:], z[:-1], dtype=float)
        self._cross = z[1:].T @ scores[:-1] + z[:-1].T @ scores[1:]
        self._common = scores[1:].T @ scores[:-1]

    def residual_lag1(self, p: int) -> Floats:
        components = self._components
        vectors = components.vectors[:, :p]
        change = (vectors * (vectors @ self._common[:p, :p] - self._cross[:, :p])).sum(axis=1)
        return (self._own + change) / (components.n_obs * components.residual_variance(p))

    def shows_another(self, p: int, b: float) -> bool:
        """Whether a lower bound on eigenvalue p + 1, from a few directions, is above the noise."""
        z = self._components.z
        t, n = z.shape

        def across(series: Floats) -> Floats:
            """The filtered panel's transpose times these centred series."""
            spread = np.zeros((t, series.shape[1]), z.dtype)
            spread[1:] = series
            spread[:-1] -= b * series
            return z.T @ spread

        # The first p directions are the factors of `_only_noise_left`.
        start = _filtered(self._scores[:, : p + _SPARE], b)
        along = across(np.linalg.qr(_filtered(z @ across(start), b))[0]).astype(float)
        first, last = z[0].astype(float), z[-1].astype(float)
        power = t - first**2 - 2 * b * self._own + b * b * (t - last**2)
        power -= (b * last - first) ** 2 / (t - 1)
        left = power - np.square(along[:, :p]).sum(axis=1)
        if left.min() < 1e-4 * t:
            return False
        seen = np.linalg.eigvalsh(along.T @ (along / left[:, None]))[::-1]
        share = seen[p] / ((power / left).sum() - seen[:p].sum())
        return tracy_widom(share, n - p, t - 2 - p) > _TRACY_WIDOM + 0.05


def _filtered(values: Floats, b: float) -> Floats:
    filtered = values[1:] - b * values[:-1]
    return filtered - filtered.mean(axis=0)


def tracy_widom(share: float, n: int, t: int) -> float:
    """The top eigenvalue's share of the trace, on the Tracy–Widom scale of n x t white noise."""
    # Johnstone's centre and scale, with the half-integer shifts that suit small panels.
    root_n, root_t = np.sqrt(n - 0.5), np.sqrt(t - 0.5)
    scale = (root_n + root_t) * (1 / root_n + 1 / root_t) ** (1 / 3)
    return float((share * n * t - (root_n + root_t) ** 2) / scale)
