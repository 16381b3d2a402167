"""One residual spectrum beside the laws at a chosen b."""

from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats, cached_property
from factorscope.core._laws import Family, noise_models
from factorscope.core._spectra.closest_law import Profile, day_variance, law_at, profile
from factorscope.core._spectra.components import Components
from factorscope.core._spectra.divergence import RECIPES, jensen_shannon


@dataclass(frozen=True, eq=False)
class Overlay:
    """What a histogram with its laws shows.

    Attributes:
        eigenvalues: On the law's scale, falling, with the zeros that N > T leaves.
        law, mp: The noise model's law and Marchenko–Pastur, each a family of one.
        value: The noise model's other parameter, at its best for this p.
    """

    eigenvalues: Floats
    law: Family
    mp: Family
    divergence: float
    divergence_mp: float
    value: float

    @property
    def zeros(self) -> float:
        return float((self.eigenvalues == 0).mean())


class Remainder:
    """The spectrum that removing p components leaves, ready for the law at any b.

    It holds no matrix, so thousands can be kept.
    """

    def __init__(
        self,
        components: Components,
        p: int,
        noise: str = "ar1",
        recipe: str = "smooth",
    ) -> None:
        self.p, self.model = p, noise_models()[noise]
        self._nonzero = nonzero = components.residual_spectrum(p)
        self._rules = RECIPES[recipe](components.n_series, components.n_obs)
        self._days = day_variance(components, p, self.model)
        self._masses = self._rules.bin_spectrum(nonzero, p)
        self.eigenvalues = self._rules.on_law_scale(nonzero, p)
        self.mp = law_at(noise_models()["ar1"], self._rules, p, 0.0, 0.0, None)
        self.divergence_mp = self._divergence(self.mp)

    @cached_property
    def profile(self) -> Profile:
        return profile(self._nonzero, self._rules, self.p, self.model, self._days)

    @property
    def value(self) -> float:
        return self.profile.value if self.model.parameter else 0.0

    def laws(self, b: Floats) -> Family:
        return law_at(self.model, self._rules, self.p, b, self.value, self._days)

    def at(self, b: float) -> Overlay:
        law = self.laws(np.array([b]))
        far = self._divergence(law)
        return Overlay(self.eigenvalues, law, self.mp, far, self.divergence_mp, self.value)

    def _divergence(self, law: Family) -> float:
        return float(jensen_shannon(self._masses, self._rules.bin_laws(law.cdf, self.p)[0]))


def outlines(laws: Family, count: int) -> tuple[Floats, Floats]:
    """Points along each law's density, one row a law, closer together where it changes fastest.

    The k-th point moves smoothly from law to law, so outlines can be interpolated.
    """
    share = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    low, high = np.maximum(laws.low, 1e-6)[:, None] ** 0.25, laws.high[:, None] ** 0.25
    x = (low + (high - low) * share) ** 4
    return x, laws.pdf(x)


def quantiles(law: Family, count: int) -> Floats:
    """Where the law expects each of `count` eigenvalues, falling."""
    x = law.low[0] + (law.high[0] - law.low[0]) * np.sin(np.linspace(0, np.pi / 2, 400)) ** 4
    return np.interp((np.arange(count, 0, -1) - 0.5) / count, law.cdf(x)[0], x)
