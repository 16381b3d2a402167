"""Raise the cap on p for a user who has set none."""

from collections.abc import Callable

from factorscope.core._estimators.held_out import MOST_FACTORS
from factorscope.core._estimators.result import FitResult

FIRST_CAP = 20


def fit_inside(fit_at: Callable[[int], FitResult], most: int = MOST_FACTORS) -> FitResult:
    """Double the cap until p̂ is under it, or it reaches `most` or all that the panel allows."""
    cap = min(FIRST_CAP, most)
    while (result := fit_at(cap)).p == cap < most:
        cap = min(2 * cap, most)
    return result
