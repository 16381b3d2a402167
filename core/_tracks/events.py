"""Windows say whether a factor is there, and its daily moves say from which day."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats
from factorscope.core._tracks.changes import (
    CHANGE_COST,
    FLARE_COST,
    Spell,
    level_of,
    level_scores,
    likeliest_cuts,
    spells_between,
    with_flares,
)
from factorscope.core._tracks.daily import Days
from factorscope.core._tracks.matching import ALIKE, Track, likeness, mean_shape

# All chosen on simulated markets: docs/method.md says what each trades off.
LEAST_RATIO, _CLEAR_RATIO = 2.5, 1.5
_NOISE_LEVEL = 1.7
# Within the window that first shows a track, there are far fewer rows for chance to choose from.
_FIRST_CHANGE_COST, _FIRST_FLARE_COST = 8.0, 10.0
_COMPARED_ROWS = 250


class Event(NamedTuple):
    """A change in a track, from `row` on.

    Attributes:
        ratio: The variance of its moves after, over that before.
        rows: How long the new state lasted.
        other: The track that it split from or merged into.
    """

    row: int
    track: int
    event: str
    ratio: float
    rows: int
    other: int | None = None


class Dating:
    """The events of tracks that were found in windows of `window` rows, which end at `ends`."""

    def __init__(
        self,
        days: Days,
        tracks: Sequence[Track],
        shapes: Sequence[Floats],
        ends: Sequence[int],
        window: int,
        market: int | None,
    ) -> None:
        self._days, self._tracks, self._shapes, self._market = days, tracks, shapes, market
        self._stops, self._window = np.array(ends) + 1, window
        self._seen = np.array([[i in track.seen for i in range(len(ends))] for track in tracks])
        self._scores = np.stack([level_scores(*days.moves(k)) for k in range(len(tracks))], 1)

    def events(self) -> list[Event]:
        first = np.array([self._first_rows(k) for k in range(len(self._tracks))]).T
        paths = likeliest_cuts(self._scores, np.where(first, _FIRST_CHANGE_COST, CHANGE_COST))
        found = []
        for k, cuts in enumerate(paths):
            scores = self._scores[:, k]
            costs = np.where(first[:, k], _FIRST_FLARE_COST, FLARE_COST)
            own = self._changes(k, with_flares(scores, spells_between(scores, cuts), costs))
            if k == self._market:
                # The market's own swings are volatility, and the reader has VIX for those.
                found += [event for event in own if event.event in ("appears", "fades")]
            else:
                found += self._with_kin(k, own)
        return sorted(found)

    def _first_rows(self, k: int) -> NDArray[np.bool_]:
        rows = np.zeros(len(self._scores), bool)
        if first := int(self._seen[k].argmax()):
            rows[max(self._stops[first - 1] - self._window, 0) : self._stops[first]] = True
        return rows

    def _changes(self, k: int, spells: list[Spell]) -> list[Event]:
        events, there = [], self._is_there(k, spells[0])
        for old, new in pairwise(spells):
            ratio, now = new.level / old.level, self._is_there(k, new)
            # The windows vouch for a birth or a death, so a smaller step will do.
            least = LEAST_RATIO if now == there else _NOISE_LEVEL
            if max(ratio, 1 / ratio) >= least and (there if ratio < 1 else now):
                if ratio > 1:
                    kind = "strengthens" if there else "appears"
                else:
                    kind = "weakens" if now else "fades"
                if self._is_its_own(k, old, new):
                    events.append(Event(new.start, k, kind, ratio, new.stop - new.start))
            there = now
        return events

    def _is_there(self, k: int, spell: Spell) -> bool:
        """Above the noise, shown by a window that holds part of it, and by one within it if any."""
        starts = self._stops - self._window
        touching = (starts < spell.stop) & (self._stops > spell.start)
        within = (starts >= spell.start) & (self._stops <= spell.stop)
        windows = within if within.any() else touching
        noise = self._days.own_noise(k, slice(spell.start, spell.stop))
        return spell.level > _NOISE_LEVEL * noise and bool(self._seen[k, windows].any())

    def _is_its_own(self, k: int, old: Spell, new: Spell) -> bool:
        """Whether the change stands against the members' noise, and against the other factors."""
        before = slice(max(old.start, old.stop - _COMPARED_ROWS), old.stop)
        after = slice(new.start, min(new.stop, new.start + _COMPARED_ROWS))
        own = np.log(new.level / old.level)
        # Members that grow restless each on their own are not a stronger factor.
        noise = np.log(self._days.own_noise(k, after) / self._days.own_noise(k, before))
        if abs(own) - np.sign(own) * noise < np.log(_CLEAR_RATIO):
            return False
        shared = []
        for other in np.flatnonzero(np.arange(len(self._tracks)) != k):
            levels = [level_of(self._scores[rows, other]) for rows in (before, after)]
            if max(levels) > 2 * _NOISE_LEVEL:
                shared.append(np.sign(own) * np.log(levels[1] / levels[0]))
        usual = sorted(shared)[(len(shared) - 1) // 2] if len(shared) > 1 else 0
        # The others' change is itself a noisy figure, so a small one is let pass.
        return usual < np.log(_CLEAR_RATIO) or abs(own) - usual >= np.log(LEAST_RATIO)

    def _with_kin(self, k: int, own: list[Event]) -> list[Event]:
        """Add the day when the track split from another, and when it merged into another.

        Its members move together as much before as after, so only a contrast shows that day.
        """
        seen = np.flatnonzero(self._seen[k])
        breaks = np.flatnonzero(np.diff(self._stops[seen]) > self._window)
        for kind, places, way in (
            ("appears", seen[[0, *(breaks + 1)]], -1),
            ("fades", seen[[*breaks, -1]], 1),
        ):
            for place in places:
                if 0 <= place + way < len(self._stops) and (
                    event := self._kin_event(k, int(place), way, kind)
                ):
                    own = [e for e in own if not self._repeats(e, event)]
                    own.append(event)
        return own

    def _kin_event(self, k: int, place: int, way: int, kind: str) -> Event | None:
        """The parting from the track that holds k's members in the windows beside `place`."""
        distance = way * (self._stops - self._stops[place])
        reach = max(self._window, distance[place + way])
        inside = np.flatnonzero((distance <= 0) & (distance > -reach))
        beside = np.flatnonzero((distance > 0) & (distance <= reach))
        own = self._shape_in(k, inside)
        others = [t for t in range(len(self._tracks)) if t not in (k, self._market)]
        others = [t for t in others if self._seen[t, beside].mean() > 0.5]
        if not others or self._seen[k, inside].mean() <= 0.5:
            return None
        shapes = np.array([self._shape_in(t, beside) for t in others])
        # A whole moves its parts one way. A contrast that has these members on a side is none.
        powers = np.nan_to_num(shapes) ** 5
        one_sided = powers.sum(axis=1) / np.abs(powers).sum(axis=1)
        alike = likeness(own[None], shapes)[0] * np.sign(one_sided) * (np.abs(one_sided) > 0.7)
        if alike.max() < 0.8 * ALIKE:
            return None
        scores = level_scores(*self._days.moves(k, shapes[alike.argmax()]))
        last = self._stops[max(place, place + way)]
        start = max(self._stops[min(place, place + way)] - 2 * self._window, 0)
        scores = scores[start : last + self._window]
        sums = np.cumsum(scores, axis=0, dtype=float)
        gains = (sums.max(axis=1) + (sums[-1] - sums).max(axis=1) - sums[-1].max())[:-1]
        cut = int(gains[: last - start].argmax())
        if gains[cut] < CHANGE_COST:
            return None
        old, new = spells_between(scores, [cut + 1])
        ratio = new.level / old.level
        if ratio**-way < _CLEAR_RATIO:
            return None
        row = int(start + new.start)
        return Event(row, k, kind, ratio, len(self._scores) - row, others[alike.argmax()])

    def _shape_in(self, k: int, windows: NDArray[np.intp]) -> Floats:
        return mean_shape(self._tracks[k].rows(self._shapes, windows.tolist()))

    def _repeats(self, one: Event, other: Event) -> bool:
        """Whether two events of a track tell of the same change."""
        near = self._window if one.event == other.event else self._window / 3
        return abs(one.row - other.row) <= near and (one.ratio > 1) == (other.ratio > 1)
