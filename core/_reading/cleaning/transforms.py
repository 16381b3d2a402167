"""Each series' transform, and what can be asked beyond it: a longer period, logs, clipped tails."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._panels import SeriesPlan
from factorscope.core._reading.cleaning.rows import Mask, holes_in
from factorscope.core._reading.options import Options, ReadingError
from factorscope.core._reading.report import Report, row_name

_PERIODS = {"weekly": "W", "monthly": "M"}
_LONGEST_STEP = {"weekly": 10, "monthly": 34}  # Days, where a holiday ends the period.
_HISTORY, _REFRESH = 500, 20  # Two years of days give a tail of 1%, and a month little changes it.


class Panel:
    """Series on their way from a file's values to returns. Each step replaces the `frame`."""

    def __init__(
        self, raw: pd.DataFrame, plans: list[SeriesPlan], options: Options, report: Report
    ) -> None:
        """Start with 1% as 0.01, and out of logs if returns are to be compounded or logged."""
        self.plans, self.options, self.report = {s.name: s for s in plans}, options, report
        self.frame = raw if len(plans) == raw.shape[1] else raw[[*self.plans]]
        simple = bool(options.log_returns or options.frequency)
        self._convert(self.which(lambda s: s.unit == "percent"), lambda x: x / 100, "percent")
        self._convert(self.which(lambda s: s.unit == "gross"), lambda x: x - 1, "gross")
        self._convert(self.which(lambda s: s.log and simple), np.expm1, "were_logs")

    def which(self, test: Callable[[SeriesPlan], bool]) -> Mask:
        return np.array([test(self.plans[name]) for name in self.frame.columns.tolist()])

    @property
    def priced(self) -> Mask:
        """The series whose returns come from prices."""
        return self.which(lambda s: s.transform == "return")

    @property
    def traded(self) -> Mask:
        """Those, and the series that are given as returns."""
        return self.priced | self.which(lambda s: s.kind == "returns" and s.transform == "none")

    def periods(self, dates: Any) -> Any:
        """The week or month of each date."""
        return dates.to_period(_PERIODS[self.options.frequency or ""])

    def keep_in_domain(self) -> None:
        """Drop the values that have no return or no logarithm, where a series takes one."""
        values, logged = self.frame.to_numpy(), self.which(lambda s: "log" in str(s.transform))
        bad = ((values <= 0) | (values == np.inf)) & (self.priced | logged)
        self.report.tally("not_positive", self.frame.columns, bad.sum(axis=0))
        self.frame = self.frame.mask(bad) if bad.any() else self.frame

    @np.errstate(over="ignore", divide="ignore", invalid="ignore")
    def transform(self) -> None:
        """Apply each series' transform. Returns and differences use up the first rows."""
        frame, dates = self.frame, self.frame.index
        transforms = [plan.transform for plan in self.plans.values()]
        lost = max(len(_steps(transform)) for transform in transforms)
        holes = np.zeros(len(dates) - 1, dtype=bool)
        if lost and isinstance(dates, pd.DatetimeIndex):
            holes = holes_in(dates)
            if self.options.frequency:
                holes = holes & (np.diff(self.periods(dates).asi8) > 1)
            spans = (map(row_name, dates[t : t + 2]) for t in np.flatnonzero(holes))
            self.report.note("holes", map(" to ".join, spans))
        groups = []
        for transform in dict.fromkeys(transforms):
            group = frame.loc[:, [own == transform for own in transforms]]
            values = np.log(group.to_numpy()) if "log" in str(transform) else group.to_numpy()
            for step in _steps(transform):
                values = values[1:] / values[:-1] if step == "return" else values[1:] - values[:-1]
                values -= step == "return"
                values[holes[len(holes) - len(values) :]] = np.nan
                values[np.isinf(values)] = np.nan
            values = values[lost - len(_steps(transform)) :]
            groups.append(pd.DataFrame(values, dates[lost:], group.columns, copy=False))
        self.frame = groups[0] if len(groups) == 1 else pd.concat(groups, axis=1)[frame.columns]

    def compound(self, start: pd.Timestamp | None) -> None:
        """Over weeks or months, by their last row. `start` is the date of the first price."""
        returns, traded, frequency = self.frame, self.traded, str(self.options.frequency)
        if not isinstance(returns.index, pd.DatetimeIndex):
            raise ReadingError(f"{frequency.title()} returns need dates.", "frequency")
        if returns.index.diff().median() > pd.Timedelta(days=_LONGEST_STEP[frequency]):
            raise ReadingError(f"The rows are too far apart for {frequency} returns.", "frequency")
        values, periods = returns.to_numpy(), self.periods(returns.index)
        self._require_fractions(values < -1, f"{frequency} return")
        firsts, lasts = np.flatnonzero(~periods.duplicated()), ~periods.duplicated(keep="last")
        # Series that are not traded are differences, which add up.
        longer = np.add.reduceat(values, firsts)
        longer[:, traded] = np.multiply.reduceat(1 + values[:, traded], firsts) - 1
        self.report.note("compounded", frequency=frequency)
        partial = start is not None and self.periods(start) == periods[0]
        self.frame = pd.DataFrame(longer, returns.index[lasts], returns.columns)[int(partial) :]

    def filled(self, carried: pd.DataFrame) -> pd.DataFrame | None:
        """The returns that start or end at a carried price, or that hold a filled return."""
        closing = within = carried = carried.loc[:, carried.columns.isin(self.frame.columns)]
        if self.options.frequency:
            periods = self.periods(carried.index)
            closing = carried[~periods.duplicated(keep="last")]
            within = carried.groupby(periods).any().set_axis(closing.index)
        priced = carried.columns.isin(self.frame.columns[self.priced])
        cells = np.where(priced, closing | closing.shift(fill_value=False), within)
        filled = pd.DataFrame(cells, closing.index, carried.columns).loc[self.frame.index]
        filled &= self.frame[carried.columns].notna()
        return filled.loc[:, filled.any()] if filled.to_numpy().any() else None

    def take_logarithms(self) -> None:
        self._require_fractions(self.frame.to_numpy() <= -1, "log return")
        self._convert(self.traded, np.log1p, "logs")

    def winsorize(self, share: float) -> None:
        """Clip each series to quantiles of its own past, so that no window sees its future."""
        values = self.frame.to_numpy()
        clipped, series = values.copy(), np.arange(values.shape[1])
        for start in range(_REFRESH, len(values), _REFRESH):
            # NaN sorts last. np.nanquantile would go through the columns one by one.
            past = np.sort(values[max(0, start - _HISTORY) : start], axis=0)
            n = (~np.isnan(past)).sum(axis=0)
            rank = (share * np.maximum(n - 1, 0)).astype(int)
            low, high = past[rank, series], past[n - 1 - rank, series]
            known = (n >= _REFRESH) & (low < high)
            rows = clipped[start : start + _REFRESH]
            rows[:, known] = rows[:, known].clip(low[known], high[known])
        counts = ((clipped != values) & ~np.isnan(values)).sum(axis=0)
        rule = {"percent": 100 * share, "history": _HISTORY, "least": _REFRESH}
        self.report.tally("winsorized", self.frame.columns, counts, **rule)
        self.frame = pd.DataFrame(clipped, self.frame.index, self.frame.columns, copy=False)

    def _convert(self, chosen: Mask, convert: Callable[[Any], Any], note: str) -> None:
        if chosen.any():
            self.report.note(note)
            converted = convert(self.frame * chosen)
            self.frame = self.frame.mask(np.broadcast_to(chosen, self.frame.shape), converted)

    def _require_fractions(self, bad: np.ndarray, purpose: str) -> None:
        for t, j in np.argwhere(bad & self.traded)[:1]:
            cause = f"{self.frame.columns[j]} has a return of {self.frame.iat[t, j]:g} on "
            cause += f"{row_name(self.frame.index[t])}, a loss of everything or more, so it has no "
            raise ReadingError(f"{cause}{purpose}. Are the values in percent?", "percent")


def _steps(transform: str | None) -> list[str]:
    """What a transform's name says is done after any logarithm. Each step uses up a row."""
    words = str(transform).split()
    return [word for word in words if word in ("return", "difference")] * (1 + ("second" in words))
