"""The eigenvalue ratio of Ahn and Horenstein (2013)."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


def rule(scree: Scree) -> np.intp:
    return np.argmax(scree.padded[scree.k] / scree.padded[scree.k + 1])


COUNT = Count(
    label="ER",
    meaning="The factors above the largest ratio of one eigenvalue to the next.",
    run=criterion(rule),
    colour="#778296",
)
