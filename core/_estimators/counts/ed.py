"""The eigenvalue difference of Onatski (2010)."""

import numpy as np

from factorscope.core._estimators.count import Count
from factorscope.core._estimators.criteria import SPARE, Scree, criterion


def _rule(scree: Scree) -> int:
    gaps, count = -np.diff(scree.values[: scree.cap + 1]), scree.cap
    # The iteration can cycle, hence the bound.
    for _ in range(20):
        edge = scree.values[count : count + SPARE]
        places = np.arange(count, count + edge.size) ** (2 / 3)
        places -= places.mean()
        slope = places @ edge / (places @ places)
        wide = np.flatnonzero(gaps >= 2 * abs(slope))
        previous, count = count, int(wide[-1]) + 1 if wide.size else 0
        if count == previous:
            break
    return count


COUNT = Count(
    label="ED",
    meaning="The factors above the last gap that is too wide for the edge of noise.",
    run=criterion(_rule),
    colour="#56b4e9",
)
