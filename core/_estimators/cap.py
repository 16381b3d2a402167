"""The cap on a count of factors: raising it, and telling when there are factors beyond it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from factorscope.core._estimators.held_out import held_out
from factorscope.core._laws import AR1Law
from factorscope.core._spectra import Components, autocorrelation

if TYPE_CHECKING:
    from factorscope.core._estimators.result import FitResult

FIRST_CAP = 20
# With many more factors than the cap, the best fit is a bulk this wide rather than the cap.
_WIDE_B = 0.75
# A clear gap in log eigenvalues is this many times the mean of the next `_NEXT`, and this wide.
_CLEAR, _NEXT, _NARROWEST = 8.0, 8, 0.1
# Factors that have been counted in full end in a larger ratio of one eigenvalue to the next.
_NO_BREAK = 1.5
# Real panels and correlated noise fall by more than this from the second eigenvalue to the cap.
_FLAT = 5.0
# Of held-out R². Noise that is correlated in small groups offers less.
_MUCH = 0.12
# To say that there is no factor at all takes less to refute.
_SOME = 0.05
TOO_LOW = "too low"


def fit_inside(fit_at: Callable[[int], "FitResult"], most: int) -> "FitResult":
    """Double the cap until p̂ is under it, or it reaches `most` or all that the panel allows."""
    cap = min(FIRST_CAP, most)
    kept = tried = fit_at(cap)
    while tried.max_factors == cap < most and (
        kept.p == cap or kept.b >= _WIDE_B or above_last_gap(kept._components, cap)
    ):
        cap = min(2 * cap, most)
        tried = fit_at(cap)
        if kept.p == kept.max_factors or tried.p > kept.max_factors:
            kept = tried
    return kept


def missed_factors(components: Components, p: int, cap: int, b: float = 0.0) -> int:
    """About how many factors there are, if more than the cap, or a crowd that a count of 0 missed.

    Otherwise 0. A clear gap in the spectrum settles it for nothing. The held-out check is slow, so
    it is kept for what looks wrong: a cap of 0, or a flat scree with no break or a wide bulk b.
    """
    if clear := above_last_gap(components, cap):
        return clear
    if cap:
        top = components.eigenvalues[: cap + 1]
        unbroken = (top[:-1] < _NO_BREAK * top[1:]).all()
        passed_over = top[p:cap].sum() / components.n_series
        if passed_over < 2 * _MUCH or top[1] > _FLAT * top[-1] or not (b >= _WIDE_B or unbroken):
            return 0
    past_cap = stands_out(components, cap)
    if not past_cap and (p or not stands_out(components, 0)):
        return 0
    seen = held_out(components)
    lost = seen.r2[seen.useful] - seen.r2[min(p, seen.useful)]
    if past_cap and seen.useful > cap and (lost > _MUCH or not cap):
        return seen.useful
    # Correlated noise can gain this much too, so the cap is not blamed for it.
    return min(seen.useful, cap) if not p and lost > _SOME else 0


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
    # The top eigenvalue of noise strays past the edge by a share that falls as the size to the 2/3.
    top = rest[0] * n / rest.sum() / (1 + 2 * min(n, t) ** (-2 / 3))
    if top <= (1 + np.sqrt(n / t)) ** 2:
        return False
    memory = min(abs(autocorrelation(components.residuals(k)).mean()), 0.95)
    return bool(top > AR1Law(memory, n / t).support[1])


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
    if 0 < beyond <= cap:
        return [
            f"A count of {beyond} predicts held-out rows better, so a count of {p} may be "
            f"{TOO_LOW}. A crowd of weak factors, perhaps more than max_factors, looks like "
            "correlated noise. The held-out count sees them; more series and rows would part them."
        ]
    if beyond:
        found = "A factor stands" if beyond == 1 else f"About {beyond} factors stand"
        limit = f"max_factors is {cap}" if room else f"a panel of this size allows only {cap}"
        return [
            f"{found} out from the noise, but {limit}, so a count of {p} is {TOO_LOW}. {remedy}."
        ]
    return []
