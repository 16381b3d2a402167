"""The estimator on moving windows."""

import hashlib
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, row_label, whole_number
from factorscope.core._estimators import SMALL_PANEL, instant_methods, warn
from factorscope.core._panels import MIN_ROWS, Returns, as_panel, csv_text
from factorscope.core._runs.rolling_window import (
    COLUMNS,
    EDGE_COLUMNS,
    Measure,
    fit_windows,
    measure_edge,
    measure_fit,
)
from factorscope.core._runs.runner import Call, Row, Runner

_CHUNK = 8


def rolling(
    returns: Returns,
    window: int = 378,
    step: int = 1,
    max_factors: int = 20,
    n_jobs: int = 1,
    *,
    edge: bool = False,
    cache: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> pd.DataFrame:
    """Fit each window of `window` rows, `step` rows apart, starting with the first full one.

    A window uses the series that have no NaN in it and are not constant in it.

    Args:
        returns: (T, N), oldest row first.
        n_jobs: Worker processes, or -1 for one a core. The result is the same for any number.
        edge: Also run the edge test, which takes several times as long as the rest.
        cache: Keep each window's result on disk, where the dashboard finds it too.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the number of computations done and their total.

    Returns:
        One row a window, by its last date: p, b, divergence, b_ind, lag1, b_without_volatility,
        variance_explained, variance_per_factor, bic3, ed, er, gr, ic1, ic2, ic3, n_series and
        reason; with `edge`, also edge and edge_lag1. Where a window cannot be fitted its numbers
        are NaN, and `reason`, otherwise empty, says why.
    """
    from factorscope.core._store import Cache

    run = RollingRun(returns, window, step, max_factors, edge)
    runner = Runner(n_jobs, scheduler, Cache() if cache else None)
    done: dict[int, Row] = {}
    for rows in run.compute(runner):
        done |= rows
        if progress:
            progress(len(done), run.total)
    table = run.table(done)
    problem = runner.cache.problem if runner.cache else None
    warn(run.doubts(table) + ([problem] if problem else []))
    return table


def rolling_csv(table: pd.DataFrame) -> str:
    """Counts are floats only so that they can be NaN, and are written as whole numbers."""
    counts = table.columns.intersection(["p", "edge", *instant_methods()])
    whole = table.astype(dict.fromkeys(counts, "Int64"))
    return csv_text(
        whole.rename_axis("date" if isinstance(table.index, pd.DatetimeIndex) else "row")
    )


class RollingRun:
    """The windows of one run, coarse to fine, so that any prefix spans the whole period."""

    def __init__(
        self, returns: Returns, window: int, step: int, max_factors: int, edge: bool
    ) -> None:
        self._panel = as_panel(returns, oldest_first=True)
        index = self._panel.index
        self._window = whole_number("window", window, MIN_ROWS)
        self._max_factors = whole_number("max_factors", max_factors, 0)
        if self._window > len(index):
            raise InputError(
                f"The window is {window} rows, but the panel has only {len(index)}. "
                "Choose a shorter window or give more dates."
            )
        ends = range(self._window - 1, len(index), whole_number("step", step, 1))
        self._ends = [ends[i] for i in _coarse_to_fine(len(ends))]
        self._measures: list[Measure] = [measure_fit, measure_edge] if edge else [measure_fit]
        self.total = len(self._ends) * len(self._measures)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, from 0 to `total`."""
        digests = self._digests()
        for place, measure in enumerate(self._measures):
            # A row stored before a count was added lacks it, so the key names the counts.
            name = ",".join([measure.__name__, *instant_methods()])
            keys = [f"{name}:{self._max_factors}:{digest}" for digest in digests]

            def call_for(items: list[int], measure: Measure = measure) -> Call:
                return self._call([self._ends[i] for i in items], measure)

            for rows in runner.run(keys, call_for, _CHUNK):
                yield {place * len(keys) + i: row for i, row in rows.items()}

    def table(self, done: Mapping[int, Row]) -> pd.DataFrame:
        """The windows done so far, oldest first."""
        count = len(self._ends)
        ready = sorted((i for i in done if i < count), key=self._ends.__getitem__)
        numbers = [*COLUMNS, *(EDGE_COLUMNS if len(self._measures) > 1 else ())]
        table = pd.DataFrame(
            [done.get(count + i, {}) | done[i] for i in ready],
            index=self._panel.index[[self._ends[i] for i in ready]],
            columns=[*numbers, "n_series", "reason"],
        )
        return table.astype(dict.fromkeys(numbers, float) | {"n_series": int, "reason": str})

    def doubts(self, table: pd.DataFrame) -> list[str]:
        doubts = list(self._panel.doubts)
        fitted = table[table["reason"] == ""]
        if small := (fitted["n_series"].clip(upper=self._window) < SMALL_PANEL).sum():
            doubts.append(
                f"{small:,} of {len(table):,} windows have fewer than {SMALL_PANEL} series or "
                "rows, and the law is a limit for large panels. Read their p and b as rough."
            )
        if self._max_factors and (capped := (fitted["p"] == self._max_factors).sum()):
            doubts.append(
                f"In {capped:,} of {len(table):,} windows p sits on its upper bound, "
                f"{self._max_factors}. Raise max_factors to see how high it goes."
            )
        reasons = table["reason"][table["reason"] != ""]
        if len(reasons):
            doubts.append(
                f"{len(reasons):,} of {len(table):,} windows could not be fitted and are gaps. "
                f"The first ends at {row_label(reasons.index[0])}: {reasons.iloc[0]}"
            )
        return doubts

    def _digests(self) -> list[str]:
        """Each window's content, so that other steps, dates and appended rows share results."""
        rows = b"".join(hashlib.sha256(row.data).digest()[:16] for row in self._panel.values)
        return [
            hashlib.sha256(rows[16 * (end + 1 - self._window) : 16 * (end + 1)]).hexdigest()[:32]
            for end in self._ends
        ]

    def _call(self, ends: list[int], measure: Measure) -> Call:
        # Only the rows that these windows cover travel to the worker.
        needed = np.unique(np.array(ends)[:, None] - np.arange(self._window))
        places = np.searchsorted(needed, ends).tolist()
        rows = self._panel.values[needed]
        return fit_windows, (rows, places, self._window, self._max_factors, measure)


def _coarse_to_fine(count: int) -> list[int]:
    """Both ends, then the middle, the quarters, the eighths and so on.

    Each round runs from left to right, so the windows of a chunk share most of their rows and
    little has to travel to a worker.
    """
    return sorted(range(count), key=lambda i: -count if i in (0, count - 1) else -(i & -i))
