"""Nearly riskless portfolios: real ones that a spectrum misses, and false ones that it shows."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._covariance.eigen import FLOOR, STRIP

# The most that the legs may leave of a series' variance, and of what the estimate expects there.
_MOST_LEFT, _MOST_OF_EXPECTED = 0.1, 0.5


def restore_identities(matrix: Floats, z: Floats) -> None:
    """In `matrix`, make each inverse fund or spread in `z` a sum of its legs, plus noise.

    Few rows show such an identity, but not to a spectrum, which doubts all portfolios alike.
    """
    # `chance` is about the largest of N chi-squared values.
    n_obs, chance, found = len(z), 2 * np.log(z.shape[1]), []
    for i, legs in _candidates(z):
        weights = np.linalg.lstsq(z[:, legs], z[:, i])[0]
        # A fit to a few jumps, or to a few trading days, rests on those rows alone.
        moves = np.count_nonzero(z[:, i] != np.median(z[:, i]))
        rows = min(3 * n_obs / np.mean(z[:, i] ** 4), moves) - len(legs)
        noise = z[:, i] - z[:, legs] @ weights
        left, hedge, held = noise @ noise / n_obs + FLOOR, np.r_[1, -weights], np.r_[i, legs]
        ratio = left / (hedge @ matrix[np.ix_(held, held)] @ hedge)
        # Chance has N series to start from, and N for each leg.
        if ratio > _MOST_OF_EXPECTED or rows * (ratio - 1 - np.log(ratio)) < len(held) * chance:
            continue
        # The legs must give the series its variance, and no other series may explain what is left.
        misfit = abs(np.log(weights @ matrix[np.ix_(legs, legs)] @ weights + left))
        more = np.square(noise @ z / n_obs).max() / left
        if rows * misfit**2 < 18 and -rows * np.log1p(-more) < chance + 6:
            found.append((misfit, i, legs, weights, left * (1 + len(held) / rows)))
    # Any member of an identity gives the others. Take the one whose legs are best estimated.
    used: set[int] = set()
    for _, i, legs, weights, left in sorted(found, key=lambda one: one[0]):
        if i not in used:
            used |= {i, *map(int, legs)}
            matrix[i] = matrix[:, i] = weights @ matrix[legs]
            matrix[i, i] = weights @ matrix[i, legs] + left


def add_unseen_risk(matrix: Floats, z: Floats) -> None:
    """Give risk to the portfolios of stale series that are still only for want of trading days.

    Each day that no mix of the other days explains shows how much the next one will bring.
    """
    stale = np.flatnonzero((z[1:] == z[:-1]).mean(axis=0) > 0.25)
    if len(stale) < 2:
        return
    days, sizes, axes = np.linalg.svd(z[:, stale] - np.median(z[:, stale], axis=0), False)
    rank = np.count_nonzero(sizes > FLOOR * sizes[0])
    if rank < len(stale):
        new = days[np.square(days[:, :rank]).sum(axis=1) > 1 - FLOOR, :rank] / sizes[:rank]
        block, unseen = np.ix_(stale, stale), np.eye(len(stale)) - axes[:rank].T @ axes[:rank]
        # Half, since a day that is left out leaves more unexplained than the next one will.
        least = (0.5 / np.square(new).sum(axis=1)).sum() / len(z)
        matrix[block] += unseen * max(least - np.vdot(unseen, matrix[block]), 0) / np.trace(unseen)


def _candidates(z: Floats) -> list[tuple[int, list[np.intp]]]:
    """Each series that its closest partner explains, alone or with the best second."""
    narrow = (z / np.sqrt(len(z))).astype(np.float32)
    correlations, found = narrow.T @ narrow, []
    for start in range(0, len(correlations), STRIP):
        own = correlations[start : start + STRIP].copy()
        places = np.arange(len(own))
        own[places, start + places] = 0
        first = np.abs(own).argmax(axis=1)
        shared, partner = own[places, first], correlations[first]
        gains = np.square(own - shared[:, None] * partner) / (1.001 - np.square(partner))
        gains[places, start + places] = 0
        one = 1 - np.square(shared)
        two = one - gains.max(axis=1)
        for k in np.flatnonzero(two < _MOST_LEFT):
            if two[k] < one[k] / 2 - 1e-3:
                found.append((int(start + k), [first[k], gains[k].argmax()]))
            elif shared[k] < 0:  # Clusters hold a twin, and a tighter fit would invite leverage.
                found.append((int(start + k), [first[k]]))
    return found
