"""Raise the cap on p for a user who has set none."""

from collections.abc import Callable

from factorscope.core._estimators.held_out import MOST_FACTORS
from factorscope.core._estimators.result import FitResult

FIRST_CAP = 20
_WIDE_B = 0.75


def fit_inside(fit_at: Callable[[int], FitResult], most: int = MOST_FACTORS) -> FitResult:
    """Double the cap until p̂ is under it, or it reaches `most` or all that the panel allows."""
    cap = min(FIRST_CAP, most)
    kept = tried = fit_at(cap)
    # With many more factors than the cap, the best fit is a very wide bulk rather than the cap.
    while tried.max_factors == cap < most and (kept.p == cap or kept.b >= _WIDE_B):
        cap = min(2 * cap, most)
        tried = fit_at(cap)
        if kept.p == kept.max_factors or tried.p > kept.max_factors:
            kept = tried
    return kept
