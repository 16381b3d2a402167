"""A complete block of returns, with what has been computed on it so far."""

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
from factorscope.core._base import InputError, row_label
from factorscope.core._diagnostics import (
    Assessment,
    Eigenvector,
    Explanation,
    assess_fit,
    explain,
    leading_vectors,
)
from factorscope.core._estimators import (
    FIRST_CAP,
    Counted,
    FitResult,
    count_methods,
    fit_inside,
    fit_panel,
)
from factorscope.core._panels import between, complete_panel, complete_series
from factorscope.core._spectra import Components, Overlay, Remainder

# The most that a page analyses at once. The command has no such limit.
MAX_SERIES, MAX_ROWS, MAX_FACTORS = 1000, 5000, 50
BOOTSTRAP_DRAWS = 99
# A window takes about 50 bytes a cell.
_CELLS_IN_USE, _CELLS_PASSING = 3_500_000, 1_500_000
# More at once than there are cores would only use more memory. Fits queue apart from
# decompositions, so that a drag overtakes them.
_decomposing, _fitting = (threading.BoundedSemaphore(cpu_count()) for _ in range(2))


class Window:
    """Returns with no gap and no constant series, and notes on what was left out."""

    def __init__(self, rows: pd.DataFrame, notes: tuple[str, ...] = ()) -> None:
        self.rows, self.notes = rows, notes
        self._panel = complete_panel(rows)
        self.components = Components(self._panel.values)
        self._remainders: dict[tuple[int, str, str], Remainder] = {}
        # A class that opens one link asks for the same thing thirty times. A cached method would
        # refer back to the window, which would then outlive its place in the cache.
        self._once = cached(LRUCache(20), condition=threading.Condition())(_compute)

    @property
    def span(self) -> str:
        first, last = (row_label(self.rows.index[i]) for i in (0, -1))
        dated = isinstance(self.rows.index, pd.DatetimeIndex)
        return f"{first} to {last}" if dated else f"rows {first} to {last}"

    def fit(self, max_factors: int = 20, noise: str = "ar1", recipe: str = "smooth") -> FitResult:
        return self._once(fit_panel, self._panel, self.components, max_factors, noise, recipe)

    def roomy_cap(self, noise: str = "ar1") -> int:
        """For a visitor who has set no cap: the usual one, raised until p̂ is inside it."""
        return max(fit_inside(lambda cap: self.fit(cap, noise), MAX_FACTORS).max_factors, FIRST_CAP)

    def assessment(self, result: FitResult, wanted_cap: int | None) -> Assessment:
        return self._once(_assess, self.components, result, wanted_cap)

    def explanation(self, max_factors: int) -> Explanation:
        result = self.fit(max_factors)
        return self._once(explain, self.components, result.p, result.b)

    def count(self, method: str, max_factors: int) -> Counted:
        return self._once(count_methods()[method].run, self.components, max_factors)

    def eigenvectors(
        self, count: int, sectors: pd.DataFrame | None, rotate: bool = False
    ) -> list[Eigenvector]:
        return leading_vectors(self._panel, self.components, count, sectors, rotate)

    def remainder(self, p: int, noise: str = "ar1", recipe: str = "smooth") -> Remainder:
        if (key := (p, noise, recipe)) not in self._remainders:
            self._remainders[key] = Remainder(self.components, *key)
        return self._remainders[key]

    def remainders(self, cap: int, noise: str = "ar1", recipe: str = "smooth") -> list[Remainder]:
        """What each p from 0 leaves, for a scene."""
        counts = range(self.components.most_factors(cap) + 1)
        with _fitting:
            return [self.remainder(p, noise, recipe) for p in counts]

    def overlay(self, p: int, b: float, noise: str = "ar1", recipe: str = "smooth") -> Overlay:
        return self.remainder(p, noise, recipe).at(b)


def _compute(function: Callable[..., Any], *arguments: Any) -> Any:
    with _fitting:
        return function(*arguments)


def _assess(components: Components, result: FitResult, cap: int | None) -> Assessment:
    return assess_fit(components, result, result.residuals.index, cap)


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
    with _decomposing:
        return Window(rows, tuple(notes))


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
