"""PCp2 of Bai and Ng (2002). The noise variance is taken at the cap, so the cap matters."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


def _rule(scree: Scree) -> np.intp:
    return np.argmin(scree.left + scree.k * scree.left[-1] * scree.rate * np.log(scree.shorter))


COUNT = Count(
    label="PCp2",
    meaning="Factors that each explain more than a penalty scaled by the noise left at the cap.",
    run=criterion(_rule),
    colour="#d9a400",
    dash="longdash",
)
