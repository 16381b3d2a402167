"""Fill a panel's holes for a covariance, which needs every correlation and not only the factors'.

The fill of `fit` carries a late series' risk through the factors. Among a few dozen series the
factors miss much, such as a fund that tracks one other, so there the holes are drawn again from a
whole covariance, found by the EM algorithm and shrunk toward that of the first fill.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats
from factorscope.core._estimators import decompose
from factorscope.core._panels import close_pairs

# The first fill counts as N²/10 rows, so beyond this many series the rest would change nothing.
_PRIOR_ROWS, _MOST_SERIES = 0.1, 80
# A pair's drawn spread may be this many times its real one.
_TOO_WIDE = 1.5
_ROUNDS, _SETTLED = 200, 2e-4

# Some rows, and for each the same number of columns that it lacks.
Holes = tuple[NDArray[np.intp], NDArray[np.intp]]


def completed(values: Floats) -> Floats:
    """(T, N) values with a drawn one in place of each NaN. The same values give the same draws."""
    if np.isfinite(values).all():
        return values
    return _twins_tied(values, _drawn(values))


def _twins_tied(values: Floats, filled: Floats) -> Floats:
    """Draw a near twin's holes again from the other, or their spread would be all noise."""
    rng, present = np.random.default_rng([1, 20]), np.isfinite(values)
    for i, j, _ in sorted(close_pairs(values), key=lambda pair: pair.closeness):
        shared = present[:, i] & present[:, j]
        for known, lacking in ((j, i), (i, j)):
            holes = ~present[:, lacking] & (present[:, j] if known == j else True)
            x, y = filled[:, known], filled[:, lacking]
            slope = np.cov(x[shared], y[shared])[0, 1] / x[shared].var(ddof=1)
            spread = y - slope * x
            usual, drawn = spread[shared], spread[holes]
            # Where factors alone make two series alike, the fill has it right already.
            if np.square(drawn - usual.mean()).sum() > _TOO_WIDE**2 * usual.var() * drawn.size:
                filled[holes, lacking] = slope * x[holes] + rng.choice(usual, drawn.size)
    return filled


def _drawn(values: Floats) -> Floats:
    components = decompose(values, ranges=False)
    first, fill = components.filled(values), components.fill
    if fill is None or components.n_series > _MOST_SERIES:
        return first
    # In units of each row's volatility, the residuals of calm years serve for wild ones.
    mean, unit = first.mean(axis=0), np.outer(np.sqrt(fill.slow_variance), components.scale)
    rows, groups = (first - mean) / unit, list(_groups(fill.present))
    prior = covariance = np.cov(rows.T, ddof=0)
    weight = _PRIOR_ROWS * len(prior) ** 2
    for _ in range(_ROUNDS):
        centre = rows.mean(axis=0)
        spreads, sums = _expect(rows, centre, covariance, groups), weight * prior
        for (_, columns), spread in zip(groups, spreads, strict=True):
            cells = columns[:, :, None] * len(prior) + columns[:, None]
            sums += np.bincount(cells.ravel(), spread.ravel(), prior.size).reshape(prior.shape)
        before = covariance
        covariance = (sums + len(rows) * np.cov(rows.T, ddof=0)) / (len(rows) + weight)
        if np.abs(covariance - before).max() < _SETTLED:
            break
    rng = np.random.default_rng([0, 20])
    for (places, columns), spread in zip(groups, spreads, strict=True):
        shocks = rng.standard_normal((*columns.shape, 1))
        rows[places[:, None], columns] += (np.linalg.cholesky(spread) @ shocks)[..., 0]
    return np.where(fill.present, values, mean + rows * unit)


def _groups(present: NDArray[np.bool_]) -> Iterator[Holes]:
    """Rows by how many values they lack, so that each group is one stack of matrices."""
    lacking = (~present).sum(axis=1)
    for count in np.unique(lacking[lacking > 0]):
        places = np.flatnonzero(lacking == count)
        columns = np.nonzero(~present[places])[1].reshape(len(places), count)
        yield places, columns


def _expect(rows: Floats, centre: Floats, covariance: Floats, groups: list[Holes]) -> list[Floats]:
    """Set each hole to its mean given the rest of its row. Returns the holes' covariances."""
    precision = np.linalg.inv(covariance + 1e-9 * np.eye(len(covariance)))
    pulls, spreads = (rows - centre) @ precision, []
    for places, columns in groups:
        # Rows before a late start all lack the same series, and share one inverse.
        distinct = columns[:1] if (columns == columns[0]).all() else columns
        spread = np.linalg.inv(precision[distinct[:, :, None], distinct[:, None]])
        spread = (spread + spread.transpose(0, 2, 1)) / 2
        cells = places[:, None], columns
        rows[cells] -= (spread @ pulls[cells][..., None])[..., 0]
        spreads.append(np.broadcast_to(spread, (len(places), *spread.shape[1:])))
    return spreads
