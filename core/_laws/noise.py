"""What a noise model must provide. Each file in `models` defines one, as `MODEL`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from factorscope.core._base import Floats, each_file
from factorscope.core._laws.separable import Atoms, SeparableFamily

# Even steps in frequency, so that a spectral density sampled on them is a spectrum.
COSINES = np.cos(np.pi * (np.arange(256) + 0.5) / 256)
IDENTITY = Atoms.even(np.ones(1))


class Family(Protocol):
    """Laws at one c, one row for each."""

    @property
    def low(self) -> Floats: ...
    @property
    def high(self) -> Floats: ...
    def pdf(self, x: Floats) -> Floats: ...
    def cdf(self, x: Floats) -> Floats: ...


class Setting(NamedTuple):
    """What a model may know of the residuals."""

    c: float
    n_series: int
    day_variance: Floats | None
    atoms: int

    def separable(self, cross: Atoms, temporal: Sequence[Atoms]) -> SeparableFamily:
        """One law for each spectrum of B, all with this spectrum of A."""
        return SeparableFamily(
            [cross.reduced(self.atoms)] * len(temporal),
            [spectrum.reduced(self.atoms) for spectrum in temporal],
            self.c,
        )


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """A family of laws indexed by b and at most one more parameter.

    Attributes:
        laws: From many b, one value of the parameter and the setting, to the laws.
        caveat: Which of its parameters cannot be told apart.
        parameter, values: The name of the second parameter and the values tried, plainest first.
        reads_volatility: Whether `laws` needs `Setting.day_variance`.
        cheap: Whether a law is quick enough to solve at every b, not at a few and splined.
    """

    label: str
    description: str
    caveat: str
    laws: Callable[[Floats, float, Setting], Family]
    parameter: str | None = None
    values: Floats = field(default_factory=lambda: np.zeros(1))
    reads_volatility: bool = False
    cheap: bool = False


def ar1_spectrum(b: float) -> Atoms:
    """The limit spectrum of the matrix b^|s − t|."""
    return Atoms.even((1 - b * b) / (1 + b * b - 2 * b * COSINES))


@cache
def noise_models() -> dict[str, NoiseModel]:
    """Every model under its file's name, AR(1) first."""
    found = each_file("factorscope.core._laws.models", "MODEL")
    return {"ar1": found["ar1"]} | found
