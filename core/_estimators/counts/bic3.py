"""BIC3 of Bai and Ng (2002)."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


def _rule(scree: Scree) -> np.intp:
    n, t, k, left = scree.n, scree.t, scree.k, scree.left
    return np.argmin(left + k * left[-1] * (n + t - k) * np.log(n * t) / (n * t))


COUNT = Count(
    label="BIC3",
    meaning="Factors that each explain enough variance to pay a heavy penalty.",
    run=criterion(_rule),
    colour="#d9a400",
)
