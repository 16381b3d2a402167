"""What the classical counts share. Each is a rule on the eigenvalues of the correlation matrix."""

from collections.abc import Callable
from typing import SupportsInt
from weakref import WeakKeyDictionary

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Counted, up_to_cap
from factorscope.core._spectra import Components

# ED regresses on five eigenvalues beyond the cap, or in a tiny panel on those that are left.
SPARE = 5
# ER and GR share this spectrum for as long as the components live.
_DEMEANED: WeakKeyDictionary[Components, Floats] = WeakKeyDictionary()


class Scree:
    """The eigenvalues of an n-series, t-row panel, and the counts `k` from 0 to `cap`.

    Attributes:
        padded: The eigenvalues after a made-up one, which lets the ratios choose zero factors.
        tails: The sum of `padded` from each place on, over n.
        left: The share of the variance that k factors leave.
    """

    def __init__(self, components: Components, values: Floats, cap: int) -> None:
        self.n, self.t, self.cap = components.n_series, components.n_obs, cap
        self.values = values
        self.shorter, self.k = min(self.n, self.t), np.arange(cap + 1)
        self.rate = (self.n + self.t) / (self.n * self.t)
        self.padded = np.concatenate([[self.values.sum() / np.log(self.shorter)], self.values])
        self.tails = np.cumsum(self.padded[::-1])[::-1][: cap + 3] / self.n
        self.left = self.tails[1:-1]


def criterion(rule: Callable[[Scree], SupportsInt]) -> Callable[[Components, int], Counted]:
    """A count's `run`, from its rule."""

    def run(components: Components, wanted: int) -> Counted:
        cap = _cap(components.rank, wanted)
        p = int(rule(Scree(components, components.eigenvalues, cap))) if cap else 0
        return up_to_cap(p, cap, wanted)

    return run


def largest_ratio(
    ratios: Callable[[Scree], Floats], *, demeaned: bool = False
) -> Callable[[Components, int], Counted]:
    """A count's `run`, from a ratio for each k. `demeaned` removes each row's mean first."""
    plain = criterion(lambda scree: np.argmax(ratios(scree)))

    def run(components: Components, wanted: int) -> Counted:
        # Whether there is any factor is asked before the mean goes, since a market goes with it.
        if (first := plain(components, wanted)).p == 0:
            return first
        values = _demeaned_eigenvalues(components)
        cap = _cap(int((values > 1e-12 * components.n_series).sum()), wanted)
        if not cap:
            return first
        return up_to_cap(
            1 + int(np.argmax(ratios(Scree(components, values, cap))[1:])), cap, wanted
        )

    return run if demeaned else plain


def _cap(rank: int, wanted: int) -> int:
    return max(0, min(wanted, max(rank - SPARE, (rank - 1) // 2)))


def _demeaned_eigenvalues(components: Components) -> Floats:
    if components not in _DEMEANED:
        z = components.z - components.z.mean(axis=1, keepdims=True)
        gram = z @ z.T if z.shape[1] > len(z) else z.T @ z
        _DEMEANED[components] = np.linalg.eigvalsh(gram)[::-1][: min(z.shape) - 1] / len(z)
    return _DEMEANED[components]
