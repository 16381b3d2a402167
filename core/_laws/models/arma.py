"""y_t = b·y_{t−1} + e_t + θ·e_{t−1}."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws.noise import (
    COSINES,
    IDENTITY,
    Family,
    NoiseModel,
    Setting,
    ar1_spectrum,
)
from factorscope.core._laws.separable import Atoms


def _laws(b: Floats, theta: float, setting: Setting) -> Family:
    average = 1 + theta**2 + 2 * theta * COSINES
    return setting.separable(IDENTITY, [Atoms.even(ar1_spectrum(x).values * average) for x in b])


MODEL = NoiseModel(
    label="ARMA(1,1)",
    description="Independent series with an AR coefficient b and a moving-average term theta.",
    caveat="b and theta trade off along a ridge: theta = −b is white noise for every b, and "
    "flipping both signs changes nothing.",
    laws=_laws,
    parameter="theta",
    values=np.array(sorted(np.arange(-9, 10) / 10, key=abs)),
)
