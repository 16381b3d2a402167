"""A walk forward: fit on a window, hold the portfolios over the rows after it, and move on."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, row_label, whole_number
from factorscope.core._panels import MIN_ROWS, Returns, as_panel
from factorscope.core._runs.moving import coarse_to_fine, window_digests
from factorscope.core._runs.risk_result import RiskResult, rows_a_year
from factorscope.core._runs.risk_window import fit_portfolios, risk_estimators, weights_in
from factorscope.core._runs.runner import Runner
from factorscope.core._runs.workers import Call, Row

# Part of the cache key. Raise it whenever a change can alter a portfolio.
_VERSION = 2
# By rows a year: a window of about a year and a half or more, and a hold of about a month.
_USUAL = ((200, 378, 21), (40, 156, 4), (0, 120, 1))
_MOST_REFITS = 64


def usual_walk(index: pd.Index) -> tuple[int, int]:
    """A window and a hold that suit the rows' frequency, and a wait of a minute or so."""
    n_obs = len(index)
    yearly = rows_a_year(index if isinstance(index, pd.DatetimeIndex) else None) or 252
    window, month = next((window, hold) for least, window, hold in _USUAL if yearly >= least)
    window = max(min(window, n_obs // 2), MIN_ROWS)
    holds = [month * months for months in (1, 3, 6, 12)]
    enough = -(-(n_obs - window) // _MOST_REFITS)
    return window, next((hold for hold in holds if hold >= enough), enough)


class RiskRun:
    """The refits of one walk. What is cached depends on a window's rows alone.

    Args:
        returns: (T, N), oldest row first, gaps allowed.
        window: The rows that each fit sees.
        hold: The rows over which its portfolios are then held.
    """

    def __init__(self, returns: Returns, window: int, hold: int, max_factors: int = 20) -> None:
        self._panel = as_panel(returns, oldest_first=True)
        self.window = whole_number("window", window, MIN_ROWS)
        self.hold = whole_number("hold", hold, 1)
        self._max_factors = whole_number("max_factors", max_factors, 0)
        n_obs = len(self._panel.values)
        if n_obs < self.window + MIN_ROWS:
            raise InputError(
                f"A window of {window:,} rows leaves fewer than {MIN_ROWS} of the panel's "
                f"{n_obs:,} to test on. Choose a shorter window or give more dates."
            )
        ends = range(self.window - 1, n_obs - 1, self.hold)
        # Neighbours go in pairs, so that a run under way already has a turnover.
        pairs = coarse_to_fine((len(ends) + 1) // 2)
        self._ends = [end for pair in pairs for end in ends[2 * pair : 2 * pair + 2]]
        self.total = len(self._ends)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, from 0 to `total`."""
        values = self._panel.values
        name = f"risk{_VERSION}:{','.join(risk_estimators())}:{self._max_factors}"
        keys = [f"{name}:{digest}" for digest in window_digests(values, self._ends, self.window)]

        def call_for(items: list[int]) -> Call:
            stops = [self._ends[i] + 1 for i in items]
            windows = [values[stop - self.window : stop] for stop in stops]
            return fit_portfolios, (windows, self._max_factors)

        yield from runner.run(keys, call_for, 2)

    def weights(self, done: Mapping[int, Row], estimator: str) -> pd.DataFrame:
        """One estimator's portfolios, by the last row that each has seen."""
        rows, place = self._fitted(done), list(risk_estimators()).index(estimator)
        weights = [weights_in(row)[:, place] for row in rows.values()]
        return pd.DataFrame(weights, self._panel.index[list(rows)], self._panel.columns)

    def result(self, done: Mapping[int, Row]) -> RiskResult | None:
        """What the refits done so far earned, or None before the first that could be fitted."""
        panel, rows = self._panel, self._fitted(done)
        if not rows:
            if len(done) == self.total:
                raise InputError(f"No window could be fitted. {done[0]['reason']}")
            return None
        earned, turnover, missing = [], [], 0
        before: dict[int, np.ndarray] = {}
        for end, row in rows.items():
            weights, ahead = weights_in(row), panel.values[end + 1 : end + 1 + self.hold]
            # Dropping a series for a gap that is still to come would be looking ahead.
            gaps = ~np.isfinite(ahead)
            missing += int(np.delete(gaps, row["left_out"], axis=1).sum())
            earned.append(np.where(gaps, 0.0, ahead) @ weights)
            turnover.append(np.abs(weights - before.get(end - self.hold, np.nan)).sum(axis=0))
            before = {end: weights}
        names, refits = list(risk_estimators()), panel.index[list(rows)]
        lengths = [len(part) for part in earned]
        days = np.concatenate(
            [end + 1 + np.arange(n) for end, n in zip(rows, lengths, strict=True)]
        )
        return RiskResult(
            earned=pd.DataFrame(np.concatenate(earned), panel.index[days], names),
            held=pd.Series(lengths, refits),
            n_series=pd.Series([row["n_series"] for row in rows.values()], refits),
            variances=pd.DataFrame([row["variances"] for row in rows.values()], refits, names),
            counts=pd.DataFrame([row["counts"] for row in rows.values()], refits, names),
            turnover=pd.DataFrame(turnover, refits, names),
            yearly=rows_a_year(panel.dates),
            notes=(*panel.doubts, *self._notes(done, missing)),
        )

    def _fitted(self, done: Mapping[int, Row]) -> dict[int, Row]:
        ready = sorted(done, key=self._ends.__getitem__)
        return {self._ends[i]: done[i] for i in ready if not done[i]["reason"]}

    def _notes(self, done: Mapping[int, Row], missing: int) -> Iterator[str]:
        fitted = list(self._fitted(done).values())
        if failed := sorted((self._ends[i], r["reason"]) for i, r in done.items() if r["reason"]):
            end, reason = failed[0]
            yield (
                f"{len(failed):,} of {len(done):,} windows could not be fitted and are skipped. "
                f"The first ends at {row_label(self._panel.index[end])}: {reason}"
            )
        if most := max(len(row["left_out"]) for row in fitted):
            yield (
                f"A window leaves out up to {most:,} series that have a gap in it or stand still "
                "on most of its rows."
            )
        if missing:
            yield f"{missing:,} returns were missing while their series was held, and count as 0."
        if singular := sum(row["n_series"] >= self.window for row in fitted):
            yield (
                f"In {singular:,} of {len(fitted):,} windows there are at least as many series as "
                "rows, so the sample matrix finds a portfolio with no risk at all in the window."
            )
        labels = list(risk_estimators().values())
        if lacking := {labels[j] for r in fitted for j, at in enumerate(r["places"]) if at is None}:
            yield f"Some windows are too small for {', '.join(sorted(lacking))}: left out."
