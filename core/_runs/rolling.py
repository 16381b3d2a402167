"""The estimator on moving windows."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from factorscope.core._base import (
    InputError,
    TableResult,
    cached_property,
    listed,
    one_of,
    row_label,
    whole_number,
)
from factorscope.core._estimators import SMALL_PANEL, TWINS, count_methods, twin_doubts, warn
from factorscope.core._panels import (
    GAPS,
    MANY_MISSING,
    MIN_ROWS,
    Returns,
    as_panel,
    csv_text,
    fewest_values,
    usable_series,
)
from factorscope.core._runs.moving import coarse_to_fine, covered_rows, run_to_end, window_digests
from factorscope.core._runs.rolling_window import Measure, fit_windows, stages
from factorscope.core._runs.runner import Call, Row, Runner
from factorscope.core._window import Window

_CHUNK = 8
# Factors that are left in the residuals widen their bulk past this.
_WIDE_B = 0.55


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
    counts: str | Iterable[str] = (),
    gaps: str = "drop",
) -> pd.DataFrame:
    """Fit each window of `window` rows, `step` rows apart, starting with the first full one.

    By default a window uses the series that have no NaN in it and are not constant in it.

    Args:
        returns: (T, N), oldest row first.
        window: The rows in a window.
        step: The rows between windows.
        max_factors: The cap on p̂ and on every other count.
        n_jobs: Worker processes, or -1 for one a core. The result is the same for any number.
        edge: Also run the edge test, which takes several times as long as the rest.
        cache: Keep each window's result on disk, where the dashboard finds it too.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the number of computations done and their total.
        counts: More methods of `count_factors`, such as ["holdout", "robust"], a column each.
        gaps: "drop" leaves a series out of each window in which it has a gap. "use" fits each
            window through its missing values, as `fit` can.

    Returns:
        A row for each window, by its last date. It is a plain DataFrame, with the `summary()`,
        `warnings` and `plot()` of a `Result`. Its columns:

        - `p`, `b`, `divergence`: the fit.
        - `lag1`: the residuals' lag-1 autocorrelation, signed and averaged over series.
        - `b_ind`: the paper's mean of its absolute value. Chance alone makes it about 0.8/√T.
        - `b_without_volatility`: b̂ with each day scaled to the same variance.
        - `variance_explained`, `variance_per_factor`: the p factors' share, and that over p.
        - `bic3`, `ed`, `er`, `gr`, `er_demeaned`, `gr_demeaned`, `ic1`, `ic2`, `ic3`, `pcp2`, and
          each name in `counts`: the other counts. Each of `counts` is cached apart.
        - `edge`, `edge_lag1`: the edge test, with `edge=True`.
        - `missing`: with `gaps="use"`, the share of the window's values that were missing.
        - `n_series`: the series used.
        - `reason`: empty, or why the window's numbers are NaN.

    Example:
        >>> import factorscope as fs
        >>> table = fs.rolling(fs.simulate_panel(60, 120, p=3, seed=1), window=80, step=20)
        >>> table["p"].tolist(), table.warnings
        ([3.0, 3.0, 3.0], ())
    """
    run = RollingRun(returns, window, step, max_factors, edge, counts, gaps)
    done, problems = run_to_end(run.compute, run.total, n_jobs, scheduler, cache, progress)
    table = run.table(done)
    doubts = run.doubts(table) + run.count_doubts(done) + problems
    warn(doubts)
    return RollingFits(table, tuple(doubts)).attached()


class RollingFits(TableResult):
    keeps_pandas_plot = True

    def _sections(self) -> list[str | pd.DataFrame]:
        fitted = self.table.dropna(subset="p")
        if fitted.empty:
            return ["No window could be fitted."]
        first, last = map(row_label, fitted.index[[0, -1]])
        windows = f"{len(fitted):,} windows that end from {first} to {last}"
        windows = windows if len(fitted) > 1 else f"the window that ends at {last}"
        shown = {"p": ("p̂", "g"), "b": ("b̂", ".3f"), "lag1": ("Measured lag-1", "+.3f")}
        rows = [
            (name, *(format(x, spec) for x in (*values.quantile([0, 0.5, 1]), values.iloc[-1])))
            for column, (name, spec) in shown.items()
            for values in [fitted[column]]
        ]
        return [
            f"In {windows}, the median p̂ is {rows[0][2]} and the median b̂ is {rows[1][2]}.",
            pd.DataFrame(rows, columns=["", "Least", "Median", "Most", "Latest"]),
        ]


def rolling_csv(table: pd.DataFrame) -> str:
    """Counts are floats only so that they can be NaN, and are written as whole numbers."""
    counts = table.columns.intersection(["p", *count_methods()])
    whole = table.astype(dict.fromkeys(counts, "Int64"))
    return csv_text(
        whole.rename_axis("date" if isinstance(table.index, pd.DatetimeIndex) else "row")
    )


class RollingRun:
    """The windows of one run, coarse to fine, so that any prefix spans the whole period."""

    def __init__(
        self,
        returns: Returns,
        window: int,
        step: int,
        max_factors: int,
        edge: bool = False,
        counts: str | Iterable[str] = (),
        gaps: str = "drop",
    ) -> None:
        self._gaps = one_of("gaps", gaps, GAPS)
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
        self._ends = [ends[i] for i in coarse_to_fine(len(ends))]
        several = isinstance(counts, Iterable) and not isinstance(counts, str)
        asked = ["edge"] * bool(edge) + (list(counts) if several else [counts])
        self.stages = stages(one_of("counts", name, count_methods()) for name in asked)
        self.total = len(self._ends) * len(self.stages)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, from 0 to `total`, stage after stage."""
        digests = window_digests(self._panel.values, self._ends, self._window)
        for place, stage in enumerate(self.stages):
            name = stage.key + "+gaps" * (self._gaps == "use")
            keys = [f"{name}:{self._max_factors}:{digest}" for digest in digests]

            def call_for(items: list[int], measure: Measure = stage.measure) -> Call:
                return self._call([self._ends[i] for i in items], measure)

            for rows in runner.run(keys, call_for, _CHUNK, self._unchecked):
                yield {place * len(keys) + i: row for i, row in rows.items()}

    def table(self, done: Mapping[int, Row]) -> pd.DataFrame:
        """The windows done so far, oldest first."""
        count = len(self._ends)
        ready = sorted((i for i in done if i < count), key=self._ends.__getitem__)
        numbers = [column for stage in self.stages for column in stage.columns]
        numbers += ["missing"] * (self._gaps == "use")
        # The fit's own row comes last, so that its reason stands.
        rows = (reversed([done.get(j, {}) for j in range(i, self.total, count)]) for i in ready)
        table = pd.DataFrame(
            [{key: value for row in parts for key, value in row.items()} for parts in rows],
            index=self._panel.index[[self._ends[i] for i in ready]],
            columns=[*numbers, "n_series", "reason"],
        )
        return table.astype(dict.fromkeys(numbers, float) | {"n_series": int, "reason": str})

    def count_doubts(self, done: Mapping[int, Row]) -> list[str]:
        """Where the cap hid factors, and how many windows each added count doubts or refuses."""
        count, doubts = len(self._ends), []
        fitted = [i for i in range(count) if i in done and not done[i]["reason"]]
        fitted.sort(key=self._ends.__getitem__)
        # A p that sits on the cap has a doubt of its own.
        under = [done[i] for i in fitted if done[i]["p"] < max(self._max_factors, 1)]
        if hidden := [row["beyond"] for row in under if row.get("beyond")]:
            doubts.append(
                f"In {len(hidden):,} of {len(fitted):,} windows there seem to be more factors than "
                f"were counted, up to about {max(hidden)}, so the counts there are "
                "too low and b too high. Raise max_factors, or give a longer window."
            )
        for place, stage in enumerate(self.stages[1:], 1):
            rows = [done[j] for i in fitted if (j := place * count + i) in done]
            if said := [text for row in rows if (text := row["reason"] or row.get("doubt"))]:
                doubts.append(
                    f"{count_methods()[stage.columns[0]].label} is in doubt in {len(said):,} of "
                    f"{len(rows):,} windows. In the first: {said[0]}"
                )
        return doubts

    def doubts(self, table: pd.DataFrame) -> list[str]:
        doubts = [*self._panel.doubts, *self._twins]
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
        thin = np.isfinite(self._panel.values).sum(axis=0) < fewest_values(self._window)
        if self._gaps == "use" and thin.any():
            names = listed(self._panel.columns[thin])
            doubts.append(f"Left out of every window, with too few values: {names}.")
        if self._gaps == "use" and (sparse := (fitted["missing"] > MANY_MISSING).sum()):
            doubts.append(
                f"In {sparse:,} of {len(table):,} windows over {MANY_MISSING:.0%} of the values "
                "are missing, and the method has been measured up to 30%. Read those as rough."
            )
        reasons = table["reason"][table["reason"] != ""]
        if len(reasons):
            doubts.append(
                f"{len(reasons):,} of {len(table):,} windows could not be fitted and are gaps. "
                f"The first ends at {row_label(reasons.index[0])}: {reasons.iloc[0]}"
            )
        return doubts

    @cached_property
    def _twins(self) -> list[str]:
        """Near twins in the last window or else the first, if they move p̂ or counts are added."""
        panel = self._panel
        for rows in (panel.values[-self._window :], panel.values[: self._window]):
            usable = usable_series(rows)
            with suppress(InputError):
                window = Window(pd.DataFrame(rows[:, usable], columns=panel.columns[usable]))
                found = twin_doubts(window.panel, window.components, 0, None)
                if found and len(self.stages) == 1:
                    found = [
                        doubt
                        for doubt in window.count("sd", self._max_factors).doubts
                        if TWINS in doubt
                    ]
                if found:
                    return found
        return []

    def _unchecked(self, row: Row) -> bool:
        """A fit that was cached without the check for missed factors, and may have missed some."""
        if "b" not in row or "beyond" in row:
            return False
        return bool(row["p"] == 0 or row["b"] >= _WIDE_B or row["ic3"] >= self._max_factors)

    def _call(self, ends: list[int], measure: Measure) -> Call:
        rows, places = covered_rows(self._panel.values, ends, self._window)
        return fit_windows, (rows, places, self._window, self._max_factors, measure, self._gaps)
