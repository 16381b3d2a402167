"""The result of following factors through time."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, Result, counted, listed, row_label
from factorscope.core._tracks.changes import FLARE_ROWS

_SHOWN_TRACKS, _SHOWN_EVENTS = 12, 10


@dataclass(frozen=True, eq=False, repr=False)
class FactorHistory(Result):
    """Each factor of a panel under one name and one sign, and the days on which it changed.

    A window's strengths and loadings use no later row. Which factors form a track, the names,
    the returns and all dates of events use the whole panel: they are history, not signals.

    Attributes:
        strength: A row for each window's last date and a column for each track, from "T1": its
            share of the standardised window's variance, NaN where the window does not show it.
        names: A suggested name for each track. No two are alike.
        events: Oldest first. `date` is the first row of the new state, and `event` is appears,
            strengthens, weakens or fades. `ratio` is the variance of the track's daily moves
            after over before, both against the noise, and `rows` how long the new state lasted.
            `related` is the track that it split from or merged into, if any. Also `track`, its
            `name`, and its main `series` at the time.
        returns: On every row, each track's portfolio of gross weight 1: its members, hedged
            against the market and the other tracks.
        window: The rows in a window.
        ends: Each window's last row, by position.
        warnings: Reasons to doubt the numbers, each a sentence.

    Example:
        >>> import factorscope as fs
        >>> history = fs.track_factors(fs.simulate_panel(50, 240, p=1), window=120, step=60)
        >>> history.strength.shape, history.loadings("T1").shape, len(history.events)
        ((3, 1), (3, 50), 0)
    """

    strength: pd.DataFrame
    names: pd.Series
    events: pd.DataFrame
    returns: pd.DataFrame
    window: int
    ends: list[int]
    warnings: tuple[str, ...]
    _rows: list[int]
    _loadings: Mapping[str, pd.DataFrame]
    _labels: pd.DataFrame

    def loadings(self, track: str) -> pd.DataFrame:
        """Each series' correlation with a track's factor, in one sign throughout.

        Args:
            track: A column of `strength`, or its name.

        Returns:
            A row for each window and a column for each series, NaN where the window does not
            show the track or lacks the series.
        """
        table = self._loadings[self._find(track)].reindex(range(len(self.strength)))
        return table.set_axis(self.strength.index).astype(float)

    def members(self, track: str) -> pd.DataFrame:
        """The series that make up a track.

        Args:
            track: A column of `strength`, or its name.

        Returns:
            By series, largest first: name, sector, and the mean `loading` over the track's windows.
        """
        table = self._labels.assign(loading=self.loadings(track).mean().to_numpy())
        return table.dropna(subset="loading").sort_values("loading", key=np.abs, ascending=False)

    def story(self) -> pd.DataFrame:
        """The events in words. A rise that is undone within 20 rows is told once, as "flares".

        Returns:
            Those rows of `events`, with a `sentence`, the date's position as `row`, and `size`,
            which is `ratio` or its inverse, whichever is larger.
        """
        ended = {
            later: first
            for _, own in self.events.groupby("track")
            for first, later in pairwise(own.index)
            if self._rows[later] - self._rows[first] <= max(FLARE_ROWS)
            and own.loc[first, "ratio"] > 1 > own.loc[later, "ratio"]
        }
        told = self.events.assign(row=self._rows).drop(list(ended))
        told.loc[list(ended.values()), "event"] = "flares"
        words = pd.Series([self._sentence(event) for event in told.itertuples()], told.index, str)
        return told.assign(sentence=words, size=np.maximum(told["ratio"], 1 / told["ratio"]))

    def _sentence(self, event: Any) -> str:
        size = np.sqrt(event.ratio)
        moves = f"its moves grow {size:.1f} times" if size > 1 else f"its moves fall to {size:.0%}"
        if event.related:
            verb = "splits from" if event.event == "appears" else "merges into"
            return f"{event.name} {verb} {self.names[event.related]}."
        if event.event == "flares":
            span = "one row" if event.rows == 1 else f"{event.rows} rows"
            return f"{event.name} flares for {span}: {moves}."
        return f"{event.name} {event.event}: {moves}."

    def _find(self, track: str) -> str:
        for found in (self.names.index == track, self.names == track):
            if found.any():
                return str(self.names.index[found][0])
        raise InputError(
            f"There is no track {track!r}. Give a column of strength or its name: "
            f"{listed(self.names.index) or 'this history has none'}."
        )

    def _sections(self) -> list[str | pd.DataFrame]:
        windows, count = self.strength.index, len(self.names)
        span = f"{len(windows):,} windows of {self.window:,} rows"
        span += f" that end from {row_label(windows[0])} to {row_label(windows[-1])}"
        if not count:
            return [f"No factor stands out from the noise in {span}."]
        largest = self.strength.sum().nlargest(_SHOWN_TRACKS).index
        tracks = pd.DataFrame(
            [
                (
                    track,
                    self.names[track],
                    *(row_label(own.index[i]) for i in (0, -1)),
                    f"{len(own) / len(windows):.0%}",
                    f"{own.mean():.1%}",
                )
                for track in largest
                for own in [self.strength[track].dropna()]
            ],
            columns=["Track", "Name", "First seen", "Last seen", "Windows", "Mean share"],
        )
        told = self.story()
        shown = told.nlargest(_SHOWN_EVENTS, "size").sort_index()
        events = shown[["date", "sentence", "series"]].assign(date=shown["date"].map(row_label))
        events.columns = ["Date", "Event", "Main series"]
        changes = counted(len(self.events), "event") if len(self.events) else "no events"
        cut = count > len(tracks) or len(told) > len(events)
        return [
            f"{counted(count, 'factor')} and {changes} in {span}.",
            tracks,
            events,
            "These are the largest. `strength` and `events` hold them all." * cut,
            "Events are dated with hindsight, from the rows on both sides." * bool(len(events)),
        ]
