"""A walk forward: fit on a window, hold the portfolios over the rows after it, and move on."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, one_of, whole_number
from factorscope.core._estimators import count_methods, warn
from factorscope.core._panels import GAPS, MIN_ROWS, Returns, as_panel, row_dates
from factorscope.core._runs.moving import MovingWindows, coarse_to_fine
from factorscope.core._runs.risk_comparison import CovarianceComparison, rows_a_year
from factorscope.core._runs.risk_window import (
    CLEANED,
    fit_portfolios,
    risk_estimators,
    untradable_words,
    weights_in,
)
from factorscope.core._runs.runner import ALGORITHM_VERSION, Runner, run_to_end
from factorscope.core._runs.workers import Call, Row

# Part of the cache key. Raise it whenever a change can alter a portfolio.
_VERSION = 6
# By rows a year: a window of about a year and a half or more, and a hold of about a month.
_USUAL = ((200, 378, 21), (40, 156, 4), (0, 120, 1))
_MOST_REFITS = 64


def usual_rows(yearly: float | None) -> tuple[int, int]:
    """The usual window and the rows in a month, for so many rows a year."""
    return next((window, month) for least, window, month in _USUAL if (yearly or 252) >= least)


def usual_walk(index: pd.Index) -> tuple[int, int]:
    """A window and a hold that suit the rows' frequency, and a wait of a minute or so."""
    n_obs, (window, month) = len(index), usual_rows(rows_a_year(row_dates(index)))
    window = max(min(window, n_obs // 2), MIN_ROWS)
    holds = [month * months for months in (1, 3, 6, 12)]
    enough = -(-(n_obs - window) // _MOST_REFITS)
    return window, next((hold for hold in holds if hold >= enough), enough)


def compare_covariances(
    returns: Returns,
    *,
    window: int | None = None,
    hold: int | None = None,
    max_factors: int = 20,
    gaps: str = "drop",
    n_jobs: int = 1,
    cache: bool = False,
) -> CovarianceComparison:
    """Walk forward with each estimator's minimum-variance portfolio, and rank their realised risk.

    Args:
        returns: (T, N), oldest row first.
        window: The rows that each fit sees. By default 378 days, 156 weeks or 120 months.
        hold: The rows between refits. By default a month, or longer to keep to 64 refits.
        max_factors: The cap on each count of factors.
        gaps: "drop" leaves a series out of each window in which it has a gap. "use" fills the
            gaps from that window's rows, alike for every estimator.
        n_jobs: Worker processes, or -1 for all cores.
        cache: Keep the refits on disk, where the page and the command find them too.

    Returns:
        The result, whose `table` has one row an estimator.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(20, 200, p=2) / 100
        >>> fs.compare_covariances(returns, window=100, hold=50).table.loc["blend", "label"]
        'Cleaned'
    """
    run = RiskRun(returns, window, hold, max_factors, gaps)
    done, problems = run_to_end(run, n_jobs, cache=cache)
    result = run.result(done)
    assert result is not None  # A finished run has a result, or has raised.
    warn([*result.warnings, *problems])
    return result


class RiskRun:
    """The refits of one walk. What is cached depends on a window's rows alone.

    Args:
        returns: (T, N), oldest row first, gaps allowed.
        window: The rows that each fit sees.
        hold: The rows over which its portfolios are then held. None is `usual_walk`'s, for both.
    """

    def __init__(
        self,
        returns: Returns,
        window: int | None,
        hold: int | None,
        max_factors: int = 20,
        gaps: str = "drop",
    ) -> None:
        gaps, panel = one_of("gaps", gaps, GAPS), as_panel(returns, oldest_first=True)
        n_obs, usual = len(panel.values), usual_walk(panel.index)
        self.window = whole_number("window", usual[0] if window is None else window, MIN_ROWS)
        self.hold = whole_number("hold", usual[1] if hold is None else hold, 1)
        self._max_factors = whole_number("max_factors", max_factors, 0)
        if n_obs < self.window + MIN_ROWS:
            raise InputError(
                f"A window of {window:,} rows leaves fewer than {MIN_ROWS} of the panel's "
                f"{n_obs:,} to test on. Choose a shorter window or give more dates."
            )
        ends = range(self.window - 1, n_obs - 1, self.hold)
        # Neighbours go in pairs, so that a run under way already has a turnover.
        paired = [end for i in coarse_to_fine(range(0, len(ends), 2)) for end in ends[i : i + 2]]
        self._windows, self.total = MovingWindows(panel, self.window, paired, gaps), len(ends)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield refits by their number, from 0 to `total`, each with every estimator's portfolio.

        The portfolios are cached one by one, so a new estimator or cap costs only what it changes.
        """
        windows, caps = self._windows, dict.fromkeys(count_methods(), self._max_factors)
        kind, digests = f"v{ALGORITHM_VERSION}:risk{_VERSION}:{windows.gaps}", windows.digests

        def key(i: int, name: str) -> str:
            return f"{kind}:{name}:{caps.get(name)}:{digests[i]}"

        names, cache = list(risk_estimators()), runner.cache
        keys = [key(i, name) for i in range(self.total) for name in names]
        stored = cache.get_many(keys) if cache else {}
        found: list[Row] = [
            {name: stored[key(i, name)] for name in names if key(i, name) in stored}
            for i in range(self.total)
        ]
        yield {i: row for i, row in enumerate(found) if len(row) == len(names)}
        todo = [i for i, row in enumerate(found) if len(row) < len(names)]

        def call_for(items: list[int]) -> Call:
            asked = [
                (windows.values(i), [name for name in names if name not in found[i]])
                for i in (todo[item] for item in items)
            ]
            return fit_portfolios, (asked, self._max_factors, windows.gaps)

        for rows in replace(runner, cache=None).run([digests[i] for i in todo], call_for, 2):
            new = {todo[item]: row for item, row in rows.items()}
            if cache and new:
                cache.put_many({key(i, name): new[i][name] for i in new for name in new[i]})
            yield {i: found[i] | row for i, row in new.items()}

    def weights(self, done: Mapping[int, Row], estimator: str) -> pd.DataFrame:
        """One estimator's portfolios, by the last row that each has seen."""
        panel, rows = self._windows.panel, self._fitted(done)
        weights = [weights_in(row[estimator], len(panel.columns)) for row in rows.values()]
        return pd.DataFrame(weights, panel.index[list(rows)], panel.columns)

    def result(self, done: Mapping[int, Row]) -> CovarianceComparison | None:
        """What the refits done so far earned, or None before the first that could be fitted."""
        panel, rows = self._windows.panel, self._fitted(done)
        if not rows:
            if len(done) == self.total:
                raise InputError(f"No window could be fitted. {done[0][CLEANED]['reason']}")
            return None
        # One row has no deviation, so a run under way waits for a second.
        tested = sum(min(self.hold, len(panel.values) - 1 - end) for end in rows)
        if tested < 2 and len(done) < self.total:
            return None
        names, refits = list(risk_estimators()), panel.index[list(rows)].to_flat_index()
        earned, turnover, missing = [], [], 0
        before: dict[int, np.ndarray] = {}
        for end, row in rows.items():
            weights = np.array([weights_in(row[name], len(panel.columns)) for name in names]).T
            ahead = panel.values[end + 1 : end + 1 + self.hold]
            # Dropping a series for a gap that is still to come would be looking ahead.
            gaps = ~np.isfinite(ahead)
            missing += int(gaps[:, weights[:, names.index(CLEANED)] != 0].sum())
            earned.append(np.where(gaps, 0.0, ahead) @ weights)
            turnover.append(np.abs(weights - before.get(end - self.hold, np.nan)).sum(axis=0))
            before = {end: weights}
        lengths = [len(part) for part in earned]
        days = np.concatenate(
            [end + 1 + np.arange(n) for end, n in zip(rows, lengths, strict=True)]
        )

        def table(field: str) -> pd.DataFrame:
            cells = [[row[name].get(field, np.nan) for name in names] for row in rows.values()]
            return pd.DataFrame(cells, refits, names, float)

        return CovarianceComparison(
            earned=pd.DataFrame(np.concatenate(earned), panel.index[days], names),
            held=pd.Series(lengths, refits),
            n_series=pd.Series([row[CLEANED]["n_series"] for row in rows.values()], refits),
            variances=table("variance"),
            counts=table("count"),
            turnover=pd.DataFrame(turnover, refits, names),
            window=self.window,
            hold=self.hold,
            yearly=rows_a_year(panel.dates),
            warnings=(*panel.doubts, *self._notes(done, missing)),
        )

    def _fitted(self, done: Mapping[int, Row]) -> dict[int, Row]:
        rows = self._windows.by_end(done)
        return {end: row for end, row in rows.items() if "reason" not in row[CLEANED]}

    def _notes(self, done: Mapping[int, Row], missing: int) -> Iterator[str]:
        windows, fitted = self._windows, list(self._fitted(done).values())
        sizes = np.array([row[CLEANED]["n_series"] for row in fitted])
        cleaned = {end: row[CLEANED] for end, row in windows.by_end(done).items()}
        yield from windows.failures(cleaned, "are skipped")
        if most := len(windows.panel.columns) - sizes.min():
            yield f"A refit leaves out up to {most:,} series that {untradable_words(windows.gaps)}."
        beyond = (max(found.get("beyond", 0) for found in row.values()) for row in fitted)
        if hidden := [count for count in beyond if count]:
            yield (
                f"In {len(hidden):,} of {len(fitted):,} windows more factors stand out than the "
                f"cap allows, up to about {max(hidden)}, so the factor models have too few. "
                "Raise max_factors."
            )
        if missing:
            yield f"{missing:,} returns were missing while their series was held, and count as 0."
        if singular := (sizes >= self.window).sum():
            yield (
                f"In {singular:,} of {len(fitted):,} windows there are at least as many series as "
                "rows, so the sample matrix finds a portfolio with no risk at all in the window."
            )
        if (np.abs(sizes / self.window - 1) < 0.1).any():
            yield (
                "There are about as many series as rows, where the formula of nonlinear shrinkage "
                "leaves some eigenvalues far too small. Its place here says little about it."
            )
        labels = risk_estimators()
        if lacking := {labels[name] for row in fitted for name in row if "reason" in row[name]}:
            yield f"Some windows are too small for {', '.join(sorted(lacking))}: left out."
