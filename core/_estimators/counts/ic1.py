"""IC1 of Bai and Ng (2002)."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


def _rule(scree: Scree) -> np.intp:
    return np.argmin(np.log(scree.left) - scree.k * scree.rate * np.log(scree.rate))


COUNT = Count(
    label="IC1",
    meaning="Factors that cut the unexplained variance by more than a penalty.",
    run=criterion(_rule),
    colour="#d9a400",
    dash="dot",
)
