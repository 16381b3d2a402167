"""The noise of the paper's Monte Carlo generator."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws.noise import Family, NoiseModel, Setting, ar1_spectrum
from factorscope.core._laws.separable import Atoms


def _laws(b: Floats, beta: float, setting: Setting) -> Family:
    n = setting.n_series
    # Bending the row of series into a ring makes the eigenvalues a Fourier transform.
    apart = np.minimum(np.arange(n), n - np.arange(n))
    gain = np.fft.fft(np.where(apart == 0, 1.0, beta * (apart <= n // 10))).real
    return setting.separable(Atoms.even(gain**2), [ar1_spectrum(x) for x in b])


MODEL = NoiseModel(
    label="Correlated neighbours",
    description="AR(1) series that take a share beta of the shocks of N/10 neighbours a side.",
    caveat="Its largest eigenvalues look like factors, so beta and p trade off.",
    laws=_laws,
    parameter="beta",
    values=np.r_[0:10:2, 10:30:4, 30:81:5] / 100,
)
