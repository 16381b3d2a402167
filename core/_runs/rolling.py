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
    fittable,
)
from factorscope.core._runs.moving import MovingWindows, coarse_to_fine
from factorscope.core._runs.rolling_window import stages
from factorscope.core._runs.runner import Row, Runner, run_to_end
from factorscope.core._window import Window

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
    done, problems = run_to_end(run, n_jobs, scheduler, cache, progress)
    table = run.table(done)
    doubts = run.doubts(done) + problems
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
        gaps, panel = one_of("gaps", gaps, GAPS), as_panel(returns, oldest_first=True)
        window = whole_number("window", window, MIN_ROWS)
        self._max_factors = whole_number("max_factors", max_factors, 0)
        if window > len(panel.index):
            raise InputError(
                f"The window is {window} rows, but the panel has only {len(panel.index)}. "
                "Choose a shorter window or give more dates."
            )
        ends = range(window - 1, len(panel.index), whole_number("step", step, 1))
        self._windows = MovingWindows(panel, window, coarse_to_fine(ends), gaps)
        several = isinstance(counts, Iterable) and not isinstance(counts, str)
        asked = ["edge"] * bool(edge) + (list(counts) if several else [counts])
        self.stages = stages(one_of("counts", name, count_methods()) for name in asked)
        self.total = len(ends) * len(self.stages)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, from 0 to `total`, stage after stage."""
        windows, cap = self._windows, self._max_factors
        for place, stage in enumerate(self.stages):
            key = stage.key + "+gaps" * (windows.gaps == "use")
            for rows in windows.measured(runner, key, stage.measure, cap, outdated=self._unchecked):
                yield {place * len(windows.ends) + i: row for i, row in rows.items()}

    def table(self, done: Mapping[int, Row]) -> pd.DataFrame:
        """The windows done so far, oldest first."""
        rows, *added = self._by_stage(done)
        for counts in added:
            # The fit's own row comes last, so that its reason stands.
            rows = {end: counts.get(end, {}) | row for end, row in rows.items()}
        numbers = [column for stage in self.stages for column in stage.columns]
        numbers += ["missing"] * (self._windows.gaps == "use")
        index = self._windows.panel.index[list(rows)]
        table = pd.DataFrame(list(rows.values()), index, [*numbers, "n_series", "reason"])
        return table.astype(dict.fromkeys(numbers, float) | {"n_series": int, "reason": str})

    def doubts(self, done: Mapping[int, Row]) -> list[str]:
        """Of the panel, of the fits done so far, and of each added count."""
        rows, *added = self._by_stage(done)
        fitted = {end: row for end, row in rows.items() if not row["reason"]}
        doubts = [*self._windows.panel.doubts, *self._twins]
        doubts += self._fit_doubts(list(fitted.values()), len(rows))
        doubts += self._windows.failures(rows, "are gaps")
        for stage, counts in zip(self.stages[1:], added, strict=True):
            own = [row for end, row in counts.items() if end in fitted]
            if said := [text for row in own if (text := row["reason"] or row.get("doubt"))]:
                doubts.append(
                    f"{count_methods()[stage.columns[0]].label} is in doubt in {len(said):,} of "
                    f"{len(own):,} windows. In the first: {said[0]}"
                )
        return doubts

    def _by_stage(self, done: Mapping[int, Row]) -> list[dict[int, Row]]:
        count = len(self._windows.ends)
        return [
            self._windows.by_end({i - first: row for i, row in done.items()})
            for first in range(0, self.total, count)
        ]

    def _fit_doubts(self, fitted: list[Row], total: int) -> Iterator[str]:
        panel, window, cap = self._windows.panel, self._windows.length, self._max_factors
        if small := sum(min(row["n_series"], window) < SMALL_PANEL for row in fitted):
            yield (
                f"{small:,} of {total:,} windows have fewer than {SMALL_PANEL} series or "
                "rows, and the law is a limit for large panels. Read their p and b as rough."
            )
        under = [row for row in fitted if row["p"] < max(cap, 1)]
        if capped := len(fitted) - len(under):
            yield (
                f"In {capped:,} of {total:,} windows p sits on its upper bound, "
                f"{cap}. Raise max_factors to see how high it goes."
            )
        if hidden := [row["beyond"] for row in under if row.get("beyond")]:
            yield (
                f"In {len(hidden):,} of {len(fitted):,} windows there seem to be more factors than "
                f"were counted, up to about {max(hidden)}, so the counts there are "
                "too low and b too high. Raise max_factors, or give a longer window."
            )
        if self._windows.gaps == "drop":
            return
        if (thin := np.isfinite(panel.values).sum(axis=0) < fewest_values(window)).any():
            yield f"Left out of every window, with too few values: {listed(panel.columns[thin])}."
        if sparse := sum(row["missing"] > MANY_MISSING for row in fitted):
            yield (
                f"In {sparse:,} of {total:,} windows over {MANY_MISSING:.0%} of the values "
                "are missing, and the method has been measured up to 30%. Read those as rough."
            )

    @cached_property
    def _twins(self) -> list[str]:
        """Near twins in the last window or else the first, if they move p̂ or counts are added."""
        panel, length = self._windows.panel, self._windows.length
        for rows in (panel.values[-length:], panel.values[:length]):
            with suppress(InputError):
                values, series = fittable(rows, "drop")
                window = Window(pd.DataFrame(values, columns=panel.columns[series]))
                found = twin_doubts(window.panel, window.components, 0, None)
                if found and len(self.stages) == 1:
                    doubts = window.count("sd", self._max_factors).doubts
                    found = [doubt for doubt in doubts if TWINS in doubt]
                if found:
                    return found
        return []

    def _unchecked(self, row: Row) -> bool:
        """A fit that was cached without the check for missed factors, and may have missed some."""
        if "b" not in row or "beyond" in row:
            return False
        return bool(row["p"] == 0 or row["b"] >= _WIDE_B or row["ic3"] >= self._max_factors)
