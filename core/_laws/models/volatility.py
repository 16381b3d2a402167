"""Noise that is louder for every series on the same days."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws.noise import IDENTITY, Family, NoiseModel, Setting, ar1_spectrum
from factorscope.core._laws.separable import Atoms


def _laws(b: Floats, _: float, setting: Setting) -> Family:
    assert setting.day_variance is not None
    days = Atoms.even(setting.day_variance).reduced(setting.atoms)
    # Where volatility moves slowly, B's eigenvalues are a day's variance times a frequency's.
    memories = (ar1_spectrum(x).reduced(setting.atoms) for x in b)
    products = [
        Atoms(np.outer(days.values, m.values).ravel(), np.outer(days.weights, m.weights).ravel())
        for m in memories
    ]
    return setting.separable(IDENTITY, products)


MODEL = NoiseModel(
    label="Day-by-day volatility",
    description="AR(1) series scaled by the variance that the residuals show on each day.",
    caveat="The volatility is measured, not fitted. Its b still mixes memory with leftover "
    "cross-correlation.",
    laws=_laws,
    reads_volatility=True,
)
