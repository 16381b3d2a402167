"""The growth ratio of Ahn and Horenstein (2013)."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, largest_ratio


def ratios(scree: Scree) -> Floats:
    growth = np.log(scree.tails[:-1] / scree.tails[1:])
    return growth[:-1] / growth[1:]


COUNT = Count(
    label="GR",
    meaning="The factors before the sharpest slowing in the variance explained.",
    run=largest_ratio(ratios),
    colour="#778296",
    dash="dot",
)
