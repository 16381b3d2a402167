"""The paper's opening example: one correlation β between all pairs, and b = exp(−1/τ)."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws.noise import Family, NoiseModel, Setting, ar1_spectrum
from factorscope.core._laws.separable import Atoms


def _laws(b: Floats, beta: float, setting: Setting) -> Family:
    n = setting.n_series
    cross = Atoms(np.array([1 - beta, 1 + (n - 1) * beta]), np.array([1 - 1 / n, 1 / n]))
    return setting.separable(cross, [ar1_spectrum(x) for x in b])


MODEL = NoiseModel(
    label="Equal cross-correlation",
    description="Every pair of series has correlation beta, and memory decays as b = exp(−1/τ).",
    caveat="A shared beta is one more factor under another name, so this model tends to count "
    "one fewer.",
    laws=_laws,
    parameter="beta",
    # The spike sits at 1 + (N − 1)β, so small values need fine steps and large ones even steps.
    values=np.r_[0, np.geomspace(0.004, 0.09, 14).round(4), np.arange(12, 73, 4) / 100],
)
