"""Count the eigenvalues above the noise once memory, volatility and heavy tails are taken out.

Whitening needs the factors and the factors need the whitening, so the two take turns until the
count repeats. If the whitened bulk is as narrow as Marchenko–Pastur, the Tracy–Widom bound says
where it ends. If it is wider, the noise is correlated across series, and the bulk's own top
eigenvalues are extended to find its end, before and after undoing the clearest correlations.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from factorscope.core._base import Floats
from factorscope.core._estimators.count import Count, Counted, count_methods, up_to_cap
from factorscope.core._estimators.edge import tracy_widom
from factorscope.core._estimators.whitening import (
    unwhitened,
    whiten,
    without_holidays,
    without_links,
)
from factorscope.core._spectra import Components, leading, spectrum

# All chosen on simulated panels: docs/method.md says what each trades off.
_ROUNDS = 8
_EDGE_POINTS = 12
_GAP, _FIRST_GAP, _GAP_PER_SKIP = 2.1, 1.5, 0.1
_STRONG_EXCESS, _NOISE_RUN = 0.8, 4


@dataclass(frozen=True)
class RobustCount:
    """The count, and whether the whitened noise was independent across series.

    Attributes:
        excess: Each series' squared residual correlations with the others, summed, less chance.
    """

    p: int
    independent: bool
    excess: float


def robust_count(components: Components, cap: int) -> RobustCount:
    turns = _Turns(components, cap)
    # The first turn knows no factor, and only proposes some.
    found = turns.at(0, _FIRST_GAP)
    tried = {} if found.p else {0: found}
    p = found.p
    while p not in tried and len(tried) < _ROUNDS:
        found = tried[p] = turns.at(p)
        p = found.p
    p = min(p, list(tried)[-1])
    # Noise that is taken for a factor escapes the whitening and so keeps itself up. The last
    # factor must also stand out when it is whitened as noise.
    while p and turns.doubtful(p) and (below := turns.at(p - 1, _FIRST_GAP)).p < p:
        p, found = p - 1, below
    if not found.independent and found.excess > _STRONG_EXCESS and p > _NOISE_RUN + 1:
        # Such noise has a run of large eigenvalues of its own, and only a wide gap marks its start.
        p = count_methods()["er"].run(components, p - _NOISE_RUN).p
    elif not found.independent and p < cap:
        p = max(p, turns.unlinked(p))
    return RobustCount(p, found.independent, found.excess)


class _Turns:
    """The latest whitening of a panel, and its spectrum."""

    def __init__(self, components: Components, cap: int) -> None:
        self._z = without_holidays(components.quick_copy(), 2 * cap + 5)
        self._cap, self._size = cap, min(components.rank, len(self._z) - 1)
        self._whitened = unwhitened(self._z)
        self._values, self._vectors = np.empty(0), np.empty((components.n_series, 0), self._z.dtype)

    def at(self, p: int, gap: float = _GAP) -> RobustCount:
        """The count after whitening what p factors leave."""
        self._whitened = whiten(self._z, self._whitened, self._vectors[:, :p])
        values, self._vectors = leading(self._whitened.panel, self._cap)
        self._values = values = np.maximum(values[: self._size], 1e-30)
        t, n = self._z.shape
        by_gap, bound = _last_gap(values, self._cap, p, gap), _bound(n, t)
        by_edge = 0
        while by_edge < self._cap:
            share = values[by_edge] / values[by_edge:].sum()
            if tracy_widom(share, n - by_edge, t - 1 - by_edge) <= bound:
                break
            by_edge += 1
        # Two faint factors more than the gaps show must not pass for a wide bulk.
        skip = min(by_edge, by_gap + 2)
        excess = _excess(values[skip:], n - skip, t - 1 - skip)
        # By chance the excess has a deviation of 2/T.
        independent = excess <= max(8 / t, 0.05)
        return RobustCount(by_edge if independent else by_gap, independent, excess)

    def unlinked(self, p: int) -> int:
        """The count once clearly correlated pairs are undone, which lowers the noise's edge."""
        panel = without_links(self._whitened.panel, self._vectors[:, :p])
        return p if panel is None else _last_gap(spectrum(panel, self._size), self._cap, p, _GAP)

    def doubtful(self, p: int) -> bool:
        return bool(self._values[p - 1] < 3 * self._values[p])


def _bound(n: int, t: int) -> float:
    """Scaling each series and day narrows a small panel's edge, so its bound is lower."""
    return float(np.interp(np.sqrt(n * t), [50, 100], [0.3, 1.7]))


def _excess(bulk: Floats, n: int, t: int) -> float:
    return float(n * (bulk @ bulk) / bulk.sum() ** 2 - 1 - (n - 1) / t)


def _last_gap(values: Floats, cap: int, known: int, gap: float) -> int:
    """The last eigenvalue that stands clear of a square-root edge fitted to the next ones."""
    points = min(_EDGE_POINTS, len(values) - cap)
    if points < 3 or not cap:
        return 0
    roots, places = np.sqrt(values), (np.arange(points) + 0.75) ** (2 / 3)
    places -= places.mean()
    edges = sliding_window_view(roots[1 : cap + points], points)
    slopes = edges @ places / (places @ places)
    clearance = roots[:cap] - edges.mean(axis=1) - slopes * places[0]
    # A gap far down the spectrum makes factors of all above it, so it has to be wider.
    needed = gap + _GAP_PER_SKIP * np.maximum(np.arange(cap) - known, 0)
    clear = np.flatnonzero(clearance > -slopes * needed)
    return int(clear[-1]) + 1 if clear.size else 0


def _run(components: Components, wanted: int) -> Counted:
    cap = components.most_factors(wanted)
    found = robust_count(components, cap)
    counted = up_to_cap(found.p, cap, wanted, excess=found.excess, independent=found.independent)
    if found.independent:
        return counted
    if found.p == cap:
        doubt = f"The robust count reached its cap of {cap}, and what is left is still correlated."
    else:
        doubt = (
            f"The noise left by {found.p} factor{'s' * (found.p != 1)} is correlated across "
            "series, as it is within industries. So the robust count's premise fails: it counts "
            "only the factors above a clear gap, and may miss weak ones."
        )
    return counted._replace(doubts=(*counted.doubts, doubt))


COUNT = Count(
    label="Robust",
    meaning="The factors above the noise once its memory, volatility and tails are taken out.",
    run=_run,
    colour="#1f87cf",
    place=1,
)
