"""The paper's experiments, as grids of designs with T = N and four factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from factorscope.core._runs.experiments.design import Design

# The noise's (ρ, β).
STRUCTURES = {"white": (0.0, 0.0), "auto": (0.5, 0.0), "cross": (0.0, 0.5), "both": (0.5, 0.5)}
NOISE_LEVELS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)

Axis = tuple[str, tuple[float, ...]]


@dataclass(frozen=True)
class Preset:
    """An experiment: one plot for each value of `panels`, drawn along `x`.

    Attributes:
        structures: The noise structures that the paper runs it on.
    """

    title: str
    panels: Axis
    x: Axis
    structures: tuple[str, ...]
    n_weak: int = 0

    def designs(self, structures: Sequence[str], pooling: str = "sum") -> list[Design]:
        found = []
        for structure, panel, x in product(structures, self.panels[1], self.x[1]):
            given: dict[str, Any] = {self.panels[0]: panel, self.x[0]: x}
            rho, beta = STRUCTURES[structure]
            # Without neighbours the pooling changes nothing, so the cached draws are shared.
            given["pooling"] = pooling if beta else "sum"
            size = given["n_series"]
            found.append(Design(**given, n_obs=size, rho=rho, beta=beta, n_weak=self.n_weak))
        return found


def _weak(count: int, title: str) -> Preset:
    # The paper prints neither the deviations nor the noise level of this experiment.
    deviations = ("weak_std", (0.1, 0.15, 0.2, 0.3, 0.5, 0.75))
    return Preset(title, ("n_series", (50, 100, 200, 500)), deviations, ("both",), count)


PRESETS = {
    "table": Preset(
        "Count and memory",
        ("n_series", (50, 100, 150, 200)),
        ("inverse_snr", NOISE_LEVELS),
        tuple(STRUCTURES),
    ),
    "size": Preset(
        "Panel size",
        ("inverse_snr", (0.25, 0.75, 1.0, 2.0)),
        ("n_series", (50, 100, 200, 300, 500)),
        ("cross", "both"),
    ),
    "noise": Preset(
        "Noise level",
        ("n_series", (100, 200)),
        ("inverse_snr", NOISE_LEVELS),
        tuple(STRUCTURES),
    ),
    "weak3": _weak(3, "Three weak factors"),
    "weak4": _weak(4, "Four weak factors"),
}
