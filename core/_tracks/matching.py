"""Which factors of different windows are the same one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy  # It loads a subpackage on first use, and these would slow every start.

from factorscope.core._base import Floats

# All chosen on simulated markets: docs/method.md says what each trades off.
ALIKE = 0.5
_SEEN_LAST_BONUS = 0.1
_MEMORY_WINDOWS = 1 / 3
# In windows, how long a track must be seen: one of few members, and one spread over many.
_SHORTEST, _SHORTEST_IF_SPREAD, _SPREAD = 1 / 6, 0.8, 0.15
_MOST_OVERLAP, _TWINS = 0.2, 0.8


@dataclass(eq=False)
class Track:
    """One factor through time.

    Attributes:
        seen: For each window that shows it, its place among that window's factors and its sign.
        shape: (N,) its loadings as of late, NaN for a series that it has never met.
    """

    shape: Floats
    seen: dict[int, tuple[int, int]] = field(default_factory=dict)

    def rows(self, tables: Sequence[Floats], windows: Iterable[int] | None = None) -> Floats:
        """Its row of the (p, N) table of each window that shows it, in one sign."""
        shown = sorted(self.seen.keys() if windows is None else self.seen.keys() & set(windows))
        return np.array([self.seen[i][1] * tables[i][self.seen[i][0]] for i in shown])


def likeness(these: Floats, those: Floats) -> Floats:
    """(a, b) cosines between the signed squares of (a, N) and (b, N) loadings.

    Squares make a factor's members count, and not the many series that it barely moves. Only
    series that both know are compared, and a factor that lies mostly outside them is like none.
    """
    a, b = (np.nan_to_num(rows * np.abs(rows)) for rows in (these, those))

    def norms(own: Floats, other: Floats) -> Floats:
        shared = np.square(own) @ np.isfinite(other).T.astype(own.dtype)
        return np.sqrt(np.maximum(shared, 0.25 * np.square(own).sum(axis=1)[:, None] + 1e-30))

    return a @ b.T / (norms(a, those) * norms(b, these).T)


def best_pairs(alike: Floats, bonus: Floats | float = 0.0) -> list[tuple[int, int]]:
    """The rows and columns of `likeness` that pair best overall, among those alike enough."""
    gain = np.where(np.abs(alike) >= ALIKE, np.abs(alike) - ALIKE + 1e-6 + bonus, 0)
    pairs = zip(*scipy.optimize.linear_sum_assignment(gain, maximize=True), strict=True)
    return [(int(i), int(j)) for i, j in pairs if gain[i, j] > 0]


def follow(shapes: Sequence[Floats], ends: Sequence[int], window: int) -> list[Track]:
    """Join the (p, N) factors of windows that end at rising rows into tracks."""
    tracks: list[Track] = []
    steps = np.diff(ends, prepend=2 * ends[0] - ends[1]) if len(ends) > 1 else np.array([window])
    for i, factors in enumerate(shapes):
        unpaired = set(range(len(factors)))
        if tracks and unpaired:
            alike = likeness(np.array([track.shape for track in tracks]), factors)
            bonus = np.array([[_SEEN_LAST_BONUS * (i - 1 in track.seen)] for track in tracks])
            for t, k in best_pairs(alike, bonus):
                track, sign = tracks[t], int(np.sign(alike[t, k]))
                track.seen[i] = k, sign
                weight = max(steps[i] / (_MEMORY_WINDOWS * window), 1 / len(track.seen))
                track.shape = _blend(track.shape, sign * factors[k], min(weight, 0.5))
                unpaired.remove(k)
        tracks += [Track(factors[k], {i: (k, 1)}) for k in sorted(unpaired)]
    return [track for track in _joined(tracks, shapes) if _lasts(track, shapes, steps, window)]


def mean_shape(rows: Floats) -> Floats:
    """The mean of (sightings, N) loadings, NaN for a series that none of them has."""
    counts = np.isfinite(rows).sum(axis=0)
    return np.where(counts, np.nansum(rows, axis=0) / np.maximum(counts, 1), np.nan)


def _lasts(track: Track, shapes: Sequence[Floats], steps: np.ndarray, window: int) -> bool:
    """Whether more windows show it than chance explains. Noise is spread over all series."""
    squares = np.square(mean_shape(track.rows(shapes)))
    members = np.nansum(squares) ** 2 / np.nansum(np.square(squares))
    spread = members > _SPREAD * np.isfinite(squares).sum() and len(steps) - 1 not in track.seen
    least = min((_SHORTEST_IF_SPREAD if spread else _SHORTEST) * window, steps.sum() / 2)
    return bool(steps[list(track.seen)].sum() >= least)


def _blend(old: Floats, new: Floats, weight: float) -> Floats:
    mixed = old + weight * (new - old)
    return np.where(np.isnan(old), new, np.where(np.isnan(new), old, mixed))


def _joined(tracks: list[Track], shapes: Sequence[Floats]) -> list[Track]:
    """Join tracks that are alike on the whole and take turns, as one noisy sighting can cause."""
    if not tracks:
        return tracks
    means = np.array([mean_shape(track.rows(shapes)) for track in tracks])
    alike = np.triu(likeness(means, means), 1)
    gone: set[int] = set()
    for a, b in sorted(np.argwhere(np.abs(alike) >= ALIKE), key=lambda ab: -abs(alike[*ab])):
        if gone & {a, b}:
            continue
        kept, other = (a, b) if len(tracks[a].seen) >= len(tracks[b].seen) else (b, a)
        seen, more = tracks[kept].seen, tracks[other].seen
        if len(seen.keys() & more.keys()) <= _MOST_OVERLAP * len(more) or abs(alike[a, b]) > _TWINS:
            flip = int(np.sign(alike[a, b]))
            for i, (k, sign) in more.items():
                # A window that shows both may have given the factor itself to either.
                both = shapes[i][[k, seen.get(i, (k,))[0]]]
                if np.abs(likeness(means[[kept]], both)).argmax() == 0:
                    seen[i] = k, flip * sign
            gone.add(other)
    left = [track for t, track in enumerate(tracks) if t not in gone]
    return sorted(left, key=lambda track: min(track.seen.items()))
