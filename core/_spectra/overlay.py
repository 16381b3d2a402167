"""One residual spectrum beside the laws at a chosen b."""

from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws import Family, noise_models
from factorscope.core._spectra.closest_law import day_variance, law_at, profile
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


def overlay(
    components: Components,
    nonzero: Floats,
    p: int,
    b: float,
    noise: str = "ar1",
    recipe: str = "smooth",
) -> Overlay:
    """Compare `nonzero`, the residual spectrum at p, with the law at b and with pure noise."""
    rules = RECIPES[recipe](components.n_series, components.n_obs)
    model = noise_models()[noise]
    days = day_variance(components, p, model)
    value = profile(nonzero, rules, p, model, days).value if model.parameter else 0.0
    law = law_at(model, rules, p, b, value, days)
    mp = law_at(noise_models()["ar1"], rules, p, 0.0, 0.0, None)
    masses = rules.bin_spectrum(nonzero, p)
    far, far_mp = (float(jensen_shannon(masses, rules.bin_laws(x.cdf, p)[0])) for x in (law, mp))
    return Overlay(rules.on_law_scale(nonzero, p), law, mp, far, far_mp, value)


def support_points(law: Family, count: int = 160) -> Floats:
    """Points across a law's support, closer together where a density changes fastest."""
    share = np.sin(np.linspace(0, np.pi / 2, count)) ** 4
    return law.low[0] + (law.high[0] - law.low[0]) * share


def quantiles(law: Family, count: int) -> Floats:
    """Where the law expects each of `count` eigenvalues, falling."""
    x = support_points(law, 400)
    return np.interp((np.arange(count, 0, -1) - 0.5) / count, law.cdf(x)[0], x)
