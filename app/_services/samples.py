"""A dataset with a selection: what every view on a page starts from."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from cachetools import LRUCache, cached

from factorscope.app._services.datasets import Source
from factorscope.app._services.periods import usual_period
from factorscope.app._services.visit import Visit
from factorscope.app._services.windows import MAX_ROWS, MAX_SERIES, shared_window
from factorscope.core._panels import GAPS, MIN_SERIES, Dataset, Selected, Selection, SelectionError
from factorscope.core._simulation import simulated_market
from factorscope.core._window import Window

# A window takes about 50 bytes a cell.
_CELLS_IN_USE, _CELLS_PASSING = 3_500_000, 1_500_000


@dataclass(frozen=True)
class Sample:
    """A page's settings subclass this, so that each of their fields is part of `key`."""

    source: Source
    selection: Selection

    @property
    def key(self) -> tuple[object, ...]:
        return self.key_without()

    def key_without(self, *names: str) -> tuple[object, ...]:
        """For a result that these fields do not change. A key holds no data in memory."""
        skipped = ("source", *names)
        rest = (getattr(self, field.name) for field in fields(self) if field.name not in skipped)
        return self.source.key, *rest

    @property
    def limited(self) -> Selection:
        """The selection with no more series than a page takes."""
        most = min(self.selection.most_series or MAX_SERIES, MAX_SERIES)
        return replace(self.selection, most_series=most)

    @property
    def window(self) -> Window:
        return _in_use(self)

    @property
    def passing_window(self) -> Window:
        """For a drag, whose windows are kept apart so that they push out none in use."""
        return _passing(self)

    @property
    def words(self) -> str:
        self._check_length()
        return self.limited.words(self.source.dataset)

    def file_name(self, name: str) -> str:
        return self.source.file_name(name, self.selection)

    @property
    def selected(self) -> Selected:
        self._check_length()
        return self.limited.window(self.source.dataset)

    def _check_length(self) -> None:
        if (count := len(self.selection.rows(self.source.returns.index))) > MAX_ROWS:
            raise SelectionError(
                f"That period has {count:,} rows, and a page takes {MAX_ROWS:,}. "
                "Choose a shorter one, or use the command factorscope fit."
            )


def read_selection(visit: Visit) -> Selection:
    """As it was typed. A visit that says nothing of a period has the usual one."""
    chosen = "from" in visit.values or "to" in visit.values
    period = Selection() if chosen else usual_period(visit.source)
    return Selection(
        visit.text("from", period.start).strip(),
        visit.text("to", period.end).strip(),
        visit.texts("sectors"),
        visit.texts("keep"),
        visit.texts("drop"),
        gaps=visit.choice("gaps", "drop", GAPS),
        most_series=visit.whole("n", 0, MIN_SERIES, MAX_SERIES) or None,
    )


def read_sample(visit: Visit) -> Sample:
    """With exact bounds, so that 2008 and 2008-12-31 share their results."""
    selection, index = read_selection(visit), visit.source.returns.index
    return Sample(visit.source, selection.over(index, selection.rows(index)))


def opening_link(dataset: Dataset | None, selection: Selection) -> tuple[dict[str, Any], list[str]]:
    """What a server's pages open with, and notes. A selection that cannot be used is refused."""
    if selection == Selection():
        return {}, []
    dataset = dataset or simulated_market()
    selection.rows(dataset.returns.index)
    return selection.link(), selection.columns(dataset)[1]


def _decomposed(sample: Sample) -> Window:
    rows, notes = sample.selected
    return shared_window(rows, notes, sample.selection.gaps)


def _kept(cells: int) -> Callable[[Sample], Window]:
    def size(window: Window) -> int:
        # A large window counts for a third at most, so that a few can be in use together.
        return min(max(window.rows.size, 100_000), cells // 3)

    return cached(
        LRUCache(cells, size),
        key=lambda sample: (sample.source.key, sample.selection),
        condition=threading.Condition(),
    )(_decomposed)


_in_use, _passing = _kept(_CELLS_IN_USE), _kept(_CELLS_PASSING)
