"""Cross-correlation too diffuse to be a factor: A's eigenvalues fill a range."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws.noise import Family, NoiseModel, Setting, ar1_spectrum
from factorscope.core._laws.separable import Atoms


def _laws(b: Floats, spread: float, setting: Setting) -> Family:
    points, weights = np.polynomial.legendre.leggauss(setting.atoms)
    cross = Atoms(np.exp(spread * points), weights / 2)
    return setting.separable(cross, [ar1_spectrum(x) for x in b])


MODEL = NoiseModel(
    label="Spread of cross-correlation",
    description="AR(1) series whose cross-covariance has log-eigenvalues even on ±spread.",
    caveat="Both spread and b widen the bulk. At N = T the law cannot tell series from dates, "
    "so one stands in for the other.",
    laws=_laws,
    parameter="spread",
    values=np.arange(16) / 5,
)
