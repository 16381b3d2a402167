"""The growth ratio of Ahn and Horenstein (2013)."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, criterion


def rule(scree: Scree) -> np.intp:
    growth = np.log(scree.tails[:-1] / scree.tails[1:])
    return np.argmax(growth[:-1] / growth[1:])


COUNT = Count(
    label="GR",
    meaning="The factors before the sharpest slowing in the variance explained.",
    run=criterion(rule),
    colour="#778296",
    dash="dot",
)
