"""Rows between two dates, and the period that keeps the most of a panel with gaps."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import InputError, row_label
from factorscope.core._panels.checked import MIN_ROWS, MIN_SERIES, check_size, usable_series

# A period must keep this many times the values of the whole to be worth its lost rows.
_CLEAR_GAIN = 1.2
_MOST_STARTS, _MOST_SPANS = 500, 30


def row_range(index: pd.Index, start: str | None, end: str | None) -> range:
    """The rows from `start` to `end` by position, both included. A year or a month counts whole."""
    low, high = _bound(index, "start", start), _bound(index, "end", end)
    rows = range(*index.slice_locs(low, high))
    if rows or not len(index):
        return rows
    if low is not None and high is not None and low > high:
        raise InputError(
            f"The period starts at {start}, after its end at {end}. Move the end later, or the "
            "start earlier."
        )
    raise InputError(
        f"No rows lie between {start or 'the start'} and {end or 'the end'}. The data runs "
        f"from {row_label(index[0])} to {row_label(index[-1])}: choose dates in that range."
    )


def between(returns: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    rows = row_range(returns.index, start, end)
    return returns.iloc[rows.start : rows.stop]


def exact_label(index: pd.Index, position: int) -> str:
    """A row's label as a bound. Among intraday rows, a bare date would mean all day."""
    intraday = isinstance(index, pd.DatetimeIndex) and not index.is_normalized
    return str(index[position]) if intraday else row_label(index[position])


def period_flags(start: str, end: str) -> str:
    """The commands' flags for these bounds, each in one word."""
    return f"--start {start.replace(' ', 'T')} --end {end.replace(' ', 'T')}"


def span_words(index: pd.Index, before: str = "") -> str:
    unit = "" if isinstance(index, pd.DatetimeIndex) else "row " if before else "rows "
    return f"{before}{unit}{row_label(index[0])} to {row_label(index[-1])}"


def _bound(index: pd.Index, name: str, text: str | None) -> pd.Timestamp | int | None:
    if text is None or text == "":
        return None
    text = str(text).strip()
    if not isinstance(index, pd.DatetimeIndex):
        if re.fullmatch(r"[0-9]{1,9}", text):
            return int(text)
        raise InputError(f"This panel has no dates, so give its {name} as a row number.")
    try:
        # Only the ISO order, because 01/02/2008 has two meanings.
        if re.fullmatch(r"\d{4}(-\d\d?(-\d\d?([ T][\d:.]+)?)?)?|\d{8}", text):
            period = pd.Period(text)
            moment = period.start_time if name == "start" else period.end_time
            return moment.floor(index.unit).as_unit(index.unit)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"The {name}, {text[:40]!r}, is not a date. Write it as 2008-12-31.")


@dataclass(frozen=True)
class Period:
    """Rows `first` to `last` by position, and how many series move and are complete on them."""

    first: int
    last: int
    start: str
    end: str
    n_series: int

    @property
    def n_rows(self) -> int:
        return self.last - self.first + 1

    @property
    def size(self) -> int:
        return self.n_rows * self.n_series

    @property
    def flags(self) -> str:
        return period_flags(self.start, self.end)

    def __str__(self) -> str:
        return f"{self.n_series:,} series on {self.n_rows:,} rows"


@dataclass(frozen=True)
class PeriodChoice:
    """The period to fit when none is asked for, and what else could be had.

    Attributes:
        whole: Every row.
        trade: Periods that no other beats on both rows and series, from most rows to most series.
        sentence: What was chosen and why. Empty where every row is plainly the best.
        note: The sentence with the flags for the alternative.
    """

    chosen: Period
    whole: Period
    trade: tuple[Period, ...]
    sentence: str = ""
    note: str = ""


def choose_period(returns: pd.DataFrame) -> PeriodChoice:
    """Every row, unless that leaves out half of the series and a shorter period keeps more data."""
    check_size(*returns.shape)
    values, total = returns.to_numpy(), returns.shape[1]

    def period(first: int, last: int) -> Period:
        count = int(usable_series(values[first : last + 1]).sum())
        start, end = exact_label(returns.index, first), exact_label(returns.index, last)
        return Period(first, last, start, end, count)

    whole = period(0, len(values) - 1)
    spans = _longest_spans(np.isfinite(values)) if whole.n_series < total else []
    trade = [whole] if whole.n_series >= MIN_SERIES else []
    for span in spans:
        if (found := period(*span)).n_series > (trade[-1].n_series if trade else MIN_SERIES - 1):
            trade.append(found)
    best = max(trade, key=lambda found: found.size, default=whole)
    fits = whole.n_series >= MIN_SERIES
    if best is whole or (fits and best.size < _CLEAR_GAIN * whole.size):
        return PeriodChoice(whole, whole, tuple(trade))
    if fits and 2 * whole.n_series > total:
        sentence = f"The period from {best.start} to {best.end} would keep more data: {best}."
        return PeriodChoice(whole, whole, tuple(trade), sentence, f"{sentence} Use {best.flags}.")
    sentence = (
        f"Only {whole.n_series:,} of {total:,} series cover all {whole.n_rows:,} rows, so the "
        f"period from {best.start} to {best.end} was chosen. It keeps the most data: {best}."
    )
    others = [
        f"For {other}, use {other.flags}."
        for other in dict.fromkeys((trade[0], trade[-1]))
        if other is not best
    ]
    return PeriodChoice(best, whole, tuple(trade), sentence, " ".join([sentence, *others]))


def _longest_spans(present: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The longest run of rows that k series share, for each k at which it shortens."""
    n_series = present.shape[1]
    edges = np.diff(present.T.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    begins, stops = np.nonzero(edges == 1)[1], np.nonzero(edges == -1)[1]
    long = stops - begins >= MIN_ROWS
    begins, stops = begins[long], stops[long]
    # A longest span starts where some series' run does.
    starts = np.unique(begins)
    if len(starts) > _MOST_STARTS:
        starts = np.unique(np.quantile(begins, np.linspace(0, 1, _MOST_STARTS), method="higher"))
    lengths, firsts = np.zeros((2, n_series + 1), dtype=int)
    for start in starts:
        reach = np.sort(stops[(begins <= start) & (stops > start)] - start)[::-1]
        longer = np.flatnonzero(reach > lengths[: len(reach)])
        lengths[longer], firsts[longer] = reach[longer], start
    steps = np.flatnonzero((lengths[:-1] > lengths[1:]) & (lengths[:-1] >= MIN_ROWS))
    if len(steps) > _MOST_SPANS:
        fullest = steps[((steps + 1) * lengths[steps]).argmax()]
        steps = np.union1d(steps[np.linspace(0, len(steps) - 1, _MOST_SPANS).astype(int)], fullest)
    return [(int(firsts[k]), int(firsts[k] + lengths[k] - 1)) for k in steps]
