"""Reading the time of each row from one column or from several."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.shapes import usual_step
from factorscope.core._reading.parsing import (
    Table,
    date_spelling,
    later,
    parse_clocks,
    parse_dates,
    zone_offsets,
)
from factorscope.core._reading.terms import (
    Options,
    Report,
    key_rank,
    means,
    names_dates,
)


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row.

    Attributes:
        labels: Dates and times as written, or plain numbers such as seconds.
        columns: The columns that hold them.
        offsets: Seconds east of UTC, where the table names zones.
    """

    labels: pd.Index
    columns: tuple[int, ...] = ()
    offsets: np.ndarray | None = None

    @property
    def dated(self) -> bool:
        return isinstance(self.labels, pd.DatetimeIndex)

    @property
    def instants(self) -> pd.Index:
        return self.labels if self.offsets is None else later(self.labels, -self.offsets)


def searched(table: Table) -> list[int]:
    """In a broad table, a time with no telling name or spelling stands near an edge."""
    width = len(table.names)
    return [
        j
        for j, name in enumerate(table.names)
        if width <= 40 or j < 8 or j >= width - 3 or table.is_text(j) or names_dates(name)
    ]


def from_column(table: Table, j: int, options: Options, report: Report) -> Times:
    codes, cells = table.labels(j)
    times = read_cells(cells, lambda i: table.where(int((codes == i).argmax())), options, report)
    offsets = None if times.offsets is None else times.offsets[codes]
    return _with_zone(table, _with_clock(table, Times(times.labels[codes], (j,), offsets)))


def read_cells(
    cells: list[str], where: Callable[[int], str], options: Options, report: Report
) -> Times:
    dates = parse_dates(cells, options.dayfirst, where, report)
    return Times(dates, (), zone_offsets(cells, dates))


def from_parts(table: Table, j: int, options: Options, report: Report) -> Times | None:
    """Dates from a column of years and, by name or by standing next to it, months and days."""
    years = table.sample(j)
    if not years or any(date_spelling(cell) != "y" for cell in years):
        return None
    used, quarter = _month_and_day(table, j), _part(table, "quarter")
    if not used and quarter is None:
        return None
    used = [j, *used] if used or quarter is None else [j, quarter]
    parts = [np.array(texts)[codes] for codes, texts in map(table.labels, used)]
    cells = [
        f"{row[0]}q{row[1][-1:]}" if used[1] == quarter else "-".join(row)
        for row in zip(*parts, strict=True)
    ]
    dates = parse_dates(cells, options.dayfirst, table.where, report)
    return _with_clock(table, Times(dates, tuple(used)))


def _month_and_day(table: Table, year: int) -> list[int]:
    for side in (1, -1):
        month, day = _part(table, "month"), _part(table, "day")
        named = month is not None
        if month is None and _counts_to(table, year + side, 2, 12):
            month = year + side
        if day is None and _counts_to(table, year + 2 * side, 28, 31):
            day = year + 2 * side
        if month is not None and day is not None and not table.holds_text(day):
            return [month, day]
        # A few small numbers beside the year may as well be ids.
        if month is not None and (
            named
            or (
                _counts_to(table, month, 12, 12)
                and _runs_on(table, table.floats(year), month) is not False
            )
        ):
            return [month]
    return []


def _part(table: Table, meaning: str) -> int | None:
    """MO, DD and DY are tickers too, but prices are seldom small whole numbers."""
    named = (j for j in searched(table) if means(table.names[j], meaning))
    return next((j for j in named if table.holds_text(j) or _counts_to(table, j, 1, 31)), None)


def _counts_to(table: Table, j: int, least: int, most: int) -> bool:
    """Whether a column holds whole numbers from 1 up to a top within these bounds."""
    if not 0 <= j < len(table.names) or key_rank(table.names[j]) is not None:
        return False
    values = np.unique(table.floats(j))
    return bool(np.isin(values, np.arange(1, most + 1)).all() and values[-1] >= least)


def _with_clock(table: Table, times: Times) -> Times:
    """Add the time of day, where it has columns of its own."""
    days = times.labels
    if not days.equals(days.normalize()):
        return times
    others = [j for j in searched(table) if j not in times.columns]
    others.sort(key=lambda j: abs(j - times.columns[-1] - 0.5))
    repeats = days.has_duplicates
    for j in others:
        named = means(table.names[j], "clock", "hour")
        digits = repeats and key_rank(table.names[j]) is None
        if (seconds := clock_seconds(table, j, digits)) is None:
            continue
        if table.holds_numbers(j) and not named:
            runs_on = _runs_on(table, days.asi8, j)
            if not (_ticks(np.unique(seconds)) if runs_on is None else runs_on):
                continue
        used = [j]
        if table.holds_numbers(j) and seconds.max() <= 24 * 60:
            seconds = 60 * seconds
            for minute in [i for i in others if means(table.names[i], "minute")][:1]:
                seconds, used = seconds + 60 * np.nan_to_num(table.floats(minute)), [j, minute]
        stamps = later(days, seconds)
        codes, cells = table.labels(j)
        offsets = zone_offsets(cells, stamps[np.unique(codes, return_index=True)[1]])
        zones = None if offsets is None else offsets[codes]
        return Times(stamps, (*times.columns, *used), zones)
    return times


def _with_zone(table: Table, times: Times) -> Times:
    """Add a zone that the heading names, as in Time (UTC), or that has a column of its own."""
    stamps = times.labels
    if times.offsets is not None or stamps.equals(stamps.normalize()):
        return times
    heading = " ".join(table.names[j] for j in times.columns)
    named = [[word] * len(table) for word in re.findall(r"[A-Za-z_/]{3,}(?:[-+][\d:]+)?", heading)]
    for j in searched(table):
        if means(table.names[j], "zone"):
            codes, texts = table.labels(j)
            named.append([texts[code] for code in codes])
    for zones in named:
        if (offsets := zone_offsets([f"0:00 {zone}" for zone in zones], stamps)) is not None:
            return Times(stamps, times.columns, offsets)
    return times


def _runs_on(table: Table, coarse: np.ndarray, j: int) -> bool | None:
    """Whether a column of numbers divides the time further, rather than naming series.

    A price changes less from one hour to the next than from one day to the next, and far more
    from one stock to the next. None where the table has no prices to show it.
    """
    prices = (table.floats(i) for i in searched(table) if "." in "".join(table.sample(i)))
    if (values := next((v for v in prices if np.nanmin(v, initial=1) > 0), None)) is None:
        return None
    cells = pd.Series(values).groupby([coarse, table.floats(j)]).mean()
    if len(cells) < 0.3 * np.prod(cells.index.levshape):
        return False
    grid = np.log(cells.unstack())
    along, across = (grid.diff(axis=axis).abs().stack().median() for axis in (1, 0))
    return True if along < min(0.7 * across, 0.1) else False if along > 1.5 * across else None


def _ticks(seconds: np.ndarray) -> bool:
    """Whether numbers such as 955, 1000, 1005 step evenly as a clock, which ids would not."""
    step = usual_step(seconds)
    return bool(
        step and 3600 % step == 0 and np.ptp(seconds // 3600) > 0 and (seconds % 3600).any()
    )


def clock_seconds(table: Table, j: int, digits: bool) -> np.ndarray | None:
    if not (digits or table.is_text(j)) or parse_clocks(table.sample(j) or [""], digits) is None:
        return None
    codes, cells = table.labels(j)
    seconds = parse_clocks(cells, digits)
    return None if seconds is None else seconds[codes]
