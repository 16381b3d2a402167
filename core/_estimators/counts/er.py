"""The eigenvalue ratio of Ahn and Horenstein (2013)."""

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import Scree, largest_ratio


def ratios(scree: Scree) -> Floats:
    return scree.padded[scree.k] / scree.padded[scree.k + 1]


COUNT = Count(
    label="ER",
    meaning="The factors above the largest ratio of one eigenvalue to the next.",
    run=largest_ratio(ratios),
    colour="#778296",
)
