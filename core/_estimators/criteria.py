"""What the classical counts share. Each is a rule on the eigenvalues of the correlation matrix."""

from collections.abc import Callable
from typing import SupportsInt

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Counted, up_to_cap
from factorscope.core._spectra import Components

# ED regresses on five eigenvalues beyond the cap, or in a tiny panel on those that are left.
SPARE = 5


class Scree:
    """The eigenvalues of an n-series, t-row panel, and the counts `k` from 0 to `cap`.

    Attributes:
        padded: The eigenvalues after a made-up one, which lets the ratios choose zero factors.
        tails: The sum of `padded` from each place on, over n.
        left: The share of the variance that k factors leave.
    """

    def __init__(self, components: Components, cap: int) -> None:
        self.n, self.t, self.cap = components.n_series, components.n_obs, cap
        self.values: Floats = components.eigenvalues
        self.shorter, self.k = min(self.n, self.t), np.arange(cap + 1)
        self.rate = (self.n + self.t) / (self.n * self.t)
        self.padded = np.concatenate([[self.values.sum() / np.log(self.shorter)], self.values])
        self.tails = np.cumsum(self.padded[::-1])[::-1][: cap + 3] / self.n
        self.left = self.tails[1:-1]


def criterion(rule: Callable[[Scree], SupportsInt]) -> Callable[[Components, int], Counted]:
    """A count's `run`, from its rule."""

    def run(components: Components, wanted: int) -> Counted:
        rank = components.rank
        cap = max(0, min(wanted, max(rank - SPARE, (rank - 1) // 2)))
        return up_to_cap(int(rule(Scree(components, cap))) if cap else 0, cap, wanted)

    return run
