"""The windows that visitors share, and how much of them the server keeps."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from cachetools.keys import hashkey
from joblib import cpu_count

from factorscope.app._services.datasets import Source
from factorscope.app._services.visit import Visit
from factorscope.core._base import InputError
from factorscope.core._panels import between, complete_series
from factorscope.core._window import Window

# The most that a page analyses at once. The command has no such limit.
MAX_SERIES, MAX_ROWS, MAX_FACTORS = 1000, 5000, 50
BOOTSTRAP_DRAWS = 99
# A window takes about 50 bytes a cell.
_CELLS_IN_USE, _CELLS_PASSING = 3_500_000, 1_500_000
# More at once than there are cores would only use more memory. Fits queue apart from
# decompositions, so that a drag overtakes them.
_decomposing, _fitting = (threading.BoundedSemaphore(cpu_count()) for _ in range(2))


def shared_window(rows: pd.DataFrame, notes: tuple[str, ...] = ()) -> Window:
    """A window for many visitors: a class that opens one link asks the same thing thirty times."""
    once = cached(LRUCache(20), condition=threading.Condition())(_compute)
    with _decomposing:
        return Window(rows, notes, most_factors=MAX_FACTORS, once=once)


def _compute(function: Callable[..., Any], *arguments: Any) -> Any:
    with _fitting:
        return function(*arguments)


@dataclass(frozen=True)
class Cut:
    """Rows `first` to `last` by position, and at most `most_series` of the complete series."""

    first: int
    last: int
    most_series: int = MAX_SERIES


def _cut_out(source: Source, cut: Cut) -> Window:
    if cut.last - cut.first >= MAX_ROWS:
        raise InputError(
            f"That window has {cut.last - cut.first + 1:,} rows, and a page takes {MAX_ROWS:,}. "
            "Choose a shorter period, or use the command."
        )
    rows, notes = complete_series(source.returns.iloc[cut.first : cut.last + 1])
    count = rows.shape[1]
    if count > cut.most_series:
        why = (
            f"A page takes {MAX_SERIES:,} series"
            if cut.most_series == MAX_SERIES
            else "There are too few rows for this N/T"
        )
        notes.append(f"{why}, so {cut.most_series:,} of {count:,} series are used, evenly spaced.")
        rows = rows.iloc[:, np.linspace(0, count - 1, cut.most_series).astype(int)]
    return shared_window(rows, tuple(notes))


def _kept(cells: int) -> Callable[[Source, Cut], Window]:
    def size(window: Window) -> int:
        # A large window counts for a third at most, so that a few can be in use together.
        return min(max(window.rows.size, 100_000), cells // 3)

    return cached(
        LRUCache(cells, size),
        key=lambda source, cut: hashkey(source.key, cut),
        condition=threading.Condition(),
    )(_cut_out)


# The windows that a drag passes through are kept apart, or they would push out those in use.
window_of, passing_window = _kept(_CELLS_IN_USE), _kept(_CELLS_PASSING)


def cut_between(visit: Visit, start: str, end: str) -> Cut:
    """The rows between the dates in two settings. With neither, all of them."""
    returns = visit.source.returns

    def read(_: object) -> Cut:
        rows = between(returns, visit.text(start), visit.text(end))
        first = int(returns.index.searchsorted(rows.index[0]))
        return Cut(first, first + len(rows) - 1)

    return visit.read(start if visit.text(start) else end, Cut(0, len(returns) - 1), read)
