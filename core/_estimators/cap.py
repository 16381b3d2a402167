"""The cap on a count of factors: raising it, and telling when there are factors beyond it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from factorscope.core._laws import AR1Law
from factorscope.core._spectra import Components, autocorrelation

if TYPE_CHECKING:
    from factorscope.core._estimators.result import FitResult

FIRST_CAP = 20
# The held-out check's cost grows as the cube of the count, and nobody reads more than this.
MOST_FACTORS = 150
# With many more factors than the cap, the best fit is a bulk this wide rather than the cap.
WIDE_B = 0.75
# A clear gap in log eigenvalues is this many times the mean of the next `_NEXT`, and this wide.
_CLEAR, _NEXT, _NARROWEST = 8.0, 8, 0.1


def fit_inside(fit_at: Callable[[int], "FitResult"], most: int) -> "FitResult":
    """Double the cap until p̂ is under it, or it reaches `most` or all that the panel allows."""
    cap = min(FIRST_CAP, most)
    kept = tried = fit_at(cap)
    while tried.max_factors == cap < most and (
        kept.p == cap or kept.b >= WIDE_B or above_last_gap(kept.components, cap)
    ):
        cap = min(2 * cap, most)
        tried = fit_at(cap)
        if kept.p == kept.max_factors or tried.p > kept.max_factors:
            kept = tried
    return kept


def above_last_gap(components: Components, cap: int) -> int:
    """How many eigenvalues stand above the last clear gap, if more than `cap` do. Otherwise 0."""
    values = components.eigenvalues[: components.rank]
    logs, above = np.log(values), np.arange(cap + 1, len(values) - _NEXT)
    gaps, usual = logs[above - 1] - logs[above], (logs[above] - logs[above + _NEXT]) / _NEXT
    # Near copies leave a gap at the foot of the spectrum, which marks no factors.
    high = (above <= len(values) // 2) | (values[above - 1] > values.mean())
    clear = above[high & (gaps > np.maximum(_CLEAR * usual, _NARROWEST))]
    return int(clear[-1]) if clear.size else 0


def stands_out(components: Components, k: int) -> bool:
    """Whether eigenvalue k + 1 is above the edge of noise with the memory that k factors leave."""
    n, t, rest = components.n_series - k, components.n_obs - 1 - k, components.eigenvalues[k:]
    if k >= components.rank - 1:
        return False
    memory = min(abs(autocorrelation(components.residuals(k)).mean()), 0.95)
    # The top eigenvalue of noise strays past the edge by a share that falls as the size to the 2/3.
    edge = AR1Law(memory, n / t).support[1] * (1 + 2 * min(n, t) ** (-2 / 3))
    return bool(rest[0] * n / rest.sum() > edge)


def cap_doubts(p: int, cap: int, wanted: int, beyond: int) -> list[str]:
    """Why a count p, which could reach `cap` of the `wanted`, may be too low.

    Args:
        beyond: The number of factors that were seen regardless of the cap, or 0.
    """
    room = cap == wanted
    remedy = "Raise max_factors" if room else "Give more series and rows"
    if p == cap > 0:
        seen = f"there seem to be {beyond}" if beyond else "there may be more"
        return [f"p sits on its upper bound, {cap}, and {seen} factors. {remedy}."]
    if beyond:
        found = "A factor stands" if beyond == 1 else f"About {beyond} factors stand"
        limit = f"max_factors is {cap}" if room else f"a panel of this size allows only {cap}"
        return [f"{found} out from the noise, but {limit}, so a count of {p} is too low. {remedy}."]
    return []
