"""An interval for b, from the b̂ of panels simulated at the fitted value.

It works on θ = ½ log g = artanh b², where the error of the estimate hardly depends on the truth.
"""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import B_GRID


def b_interval(b: float, draws: Floats, spectra: Floats, level: float) -> tuple[float, float]:
    """The values of b that a test at `level` accepts, and in any case the estimate itself.

    Args:
        draws, spectra: Each simulated panel's b̂ and residual spectrum.
    """
    own = np.arctanh(b * b)
    errors = _unbounded(np.arctanh(draws**2), spectra) - own
    shares = [(1 - level) / 2, level, (1 + level) / 2]
    under, one_sided, over = np.quantile(errors, shares, method="weibull")
    # No estimate is below 0, so none is too low for a θ under this. There the test is one-sided.
    near_zero = -under
    ends = [max(own - over, min(own - one_sided, near_zero)), own - under]
    low, high = np.sqrt(np.tanh(np.maximum(ends, 0)))
    return min(float(low), b), 1.0 if b >= B_GRID[-1] else max(float(high), b)


def _unbounded(thetas: Floats, spectra: Floats) -> Floats:
    """The estimates in rising order, with those that stopped at 0 spread out below it.

    A bulk's variance is c·g, which goes on falling where b̂ cannot.
    """
    thetas, widths = np.sort(thetas), np.sort(np.log(np.maximum(spectra.var(axis=1), 1e-12))) / 2
    first = min(int(np.count_nonzero(thetas == 0)), len(thetas) - 1)
    thetas[:first] = np.minimum(widths[:first] - widths[first] + thetas[first], 0)
    return thetas
