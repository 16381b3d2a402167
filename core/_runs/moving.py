"""Moving windows: their order, their keys in the cache, and one measure taken on each."""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from factorscope.core._base import Floats, InputError, cached_property, row_label
from factorscope.core._panels import Panel, fittable, usable_series
from factorscope.core._runs.runner import Call, Row, Runner

# From a window's values and one setting, such as the cap on p, to what is kept of it.
Measure = Callable[[Floats, int], Row]


@dataclass(frozen=True, eq=False)
class MovingWindows:
    """Windows of `length` rows. Window i ends on row `ends[i]`, and they run in that order."""

    panel: Panel
    length: int
    ends: Sequence[int]
    gaps: str

    @cached_property
    def digests(self) -> list[str]:
        """Each window's content, so that other steps, dates and appended rows share results."""
        rows = b"".join(hashlib.sha256(row.data).digest()[:16] for row in self.panel.values)
        return [
            hashlib.sha256(rows[16 * (end + 1 - self.length) : 16 * (end + 1)]).hexdigest()[:32]
            for end in self.ends
        ]

    def values(self, i: int) -> Floats:
        return self.panel.values[self.ends[i] + 1 - self.length : self.ends[i] + 1]

    def measured(
        self,
        runner: Runner,
        key: str,
        measure: Measure,
        setting: int,
        *,
        chunk: int = 8,
        placed: bool = False,
        outdated: Callable[[Row], bool] = lambda row: False,
    ) -> Iterator[dict[int, Row]]:
        """Yield what `measure` finds in each window's `fittable` values, by the window's number.

        A row also has `n_series`, and a `reason` that is empty unless it could not be measured.
        With `placed`, it says which series were `left_out`, by position.
        """

        def call_for(items: list[int]) -> Call:
            # Only the rows that these windows cover travel to a worker.
            ends = np.array([self.ends[i] for i in items])
            needed = np.unique(ends[:, None] - np.arange(self.length))
            rows, places = self.panel.values[needed], np.searchsorted(needed, ends).tolist()
            return _measure_each, (rows, places, self.length, self.gaps, measure, setting, placed)

        keys = [f"{key}:{setting}:{digest}" for digest in self.digests]
        return runner.run(keys, call_for, chunk, outdated)

    def by_end(self, done: Mapping[int, Row]) -> dict[int, Row]:
        """The windows done so far by their last rows, oldest first."""
        return dict(sorted((end, done[i]) for i, end in enumerate(self.ends) if i in done))

    def failures(self, rows: Mapping[int, Row], outcome: str) -> list[str]:
        """A doubt, if any of these rows from `by_end` has a reason."""
        if not (failed := [end for end, row in rows.items() if row.get("reason")]):
            return []
        return [
            f"{len(failed):,} of {len(rows):,} windows could not be fitted and {outcome}. The "
            f"first ends at {row_label(self.panel.index[failed[0]])}: {rows[failed[0]]['reason']}"
        ]


def coarse_to_fine(ends: Sequence[int]) -> list[int]:
    """The first and the last, then the middle, the quarters, the eighths and so on.

    Each round runs from left to right, so the windows of a chunk share most of their rows and
    little has to travel to a worker.
    """
    count = len(ends)
    order = sorted(range(count), key=lambda i: -count if i in (0, count - 1) else -(i & -i))
    return [ends[i] for i in order]


def packed(values: np.ndarray, dtype: str) -> str:
    """An array as text for a row in the cache, several times shorter than a list."""
    return b64encode(values.astype(dtype).tobytes()).decode()


def unpacked(text: str, dtype: str) -> np.ndarray:
    return np.frombuffer(b64decode(text), dtype)


def _measure_each(
    rows: Floats,
    ends: list[int],
    length: int,
    gaps: str,
    measure: Measure,
    setting: int,
    placed: bool,
) -> list[Row]:
    found = []
    for end in ends:
        window = rows[end + 1 - length : end + 1]
        row: Row = {"reason": ""}
        try:
            values, series = fittable(window, gaps)
            row["n_series"] = values.shape[1]
            if gaps == "use":
                row["missing"] = float(np.isnan(values).mean())
            row |= measure(values, setting)
            if placed:
                row["left_out"] = np.flatnonzero(~series).tolist()
        except (InputError, np.linalg.LinAlgError) as error:
            row = {"n_series": int(usable_series(window).sum()), **row, "reason": str(error)}
        found.append(row)
    return found
