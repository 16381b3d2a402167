"""The classical counts, each a rule on the eigenvalues of the correlation matrix.

References:
    Bai and Ng (2002) for IC1–3 and BIC3, Onatski (2010) for ED, Ahn and Horenstein (2013) for
    ER and GR.
"""

import numpy as np

from factorscope.core._ar1_law import Floats
from factorscope.core._components import Components

CRITERIA = ("bic3", "ed", "er", "gr", "ic1", "ic2", "ic3")

# ED regresses on five eigenvalues beyond the cap, or in a tiny panel on those that are left.
_SPARE = 5


def criteria_cap(components: Components, max_factors: int) -> int:
    rank = components.rank
    return max(0, min(max_factors, max(rank - _SPARE, (rank - 1) // 2)))


def criteria(components: Components, max_factors: int) -> dict[str, int]:
    """Every criterion's count, from 0 to the cap."""
    cap = criteria_cap(components, max_factors)
    if cap == 0:
        return dict.fromkeys(CRITERIA, 0)
    n, t, values = components.n_series, components.n_obs, components.eigenvalues
    m, k = min(n, t), np.arange(cap + 1)
    # A made-up eigenvalue ahead of the first lets the ratios choose zero factors.
    padded = np.r_[values.sum() / np.log(m), values]
    tails = np.cumsum(padded[::-1])[::-1][: cap + 3] / n
    left, growth = tails[1:-1], np.log(tails[:-1] / tails[1:])
    rate = (n + t) / (n * t)
    return {
        "bic3": int(np.argmin(left + k * left[-1] * (n + t - k) * np.log(n * t) / (n * t))),
        "ed": _eigenvalue_difference(values, cap),
        "er": int(np.argmax(padded[k] / padded[k + 1])),
        "gr": int(np.argmax(growth[:-1] / growth[1:])),
        "ic1": int(np.argmin(np.log(left) - k * rate * np.log(rate))),
        "ic2": int(np.argmin(np.log(left) + k * rate * np.log(m))),
        "ic3": int(np.argmin(np.log(left) + k * np.log(m) / m)),
    }


def _eigenvalue_difference(values: Floats, cap: int) -> int:
    gaps, count = -np.diff(values[: cap + 1]), cap
    # The iteration can cycle, hence the bound.
    for _ in range(20):
        edge = values[count : count + _SPARE]
        places = np.arange(count, count + edge.size) ** (2 / 3)
        places -= places.mean()
        slope = places @ edge / (places @ places)
        wide = np.flatnonzero(gaps >= 2 * abs(slope))
        previous, count = count, int(wide[-1]) + 1 if wide.size else 0
        if count == previous:
            break
    return count
