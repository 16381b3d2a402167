"""Reading the time of each row from the columns that hold its parts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from factorscope.core._reading.parsing import (
    Table,
    later,
    parse_clocks,
    parse_dates,
    unmerged,
    zone_offsets,
)
from factorscope.core._reading.terms import Options, Report, means

# The parts that make a time, in the order of `TIME_PARTS`.
WHOLE_TIME = re.compile(r"count|(date|year (quarter|month|month day))( clock| hour| hour minute)?")
_ROMAN = "I", "II", "III", "IV"


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row.

    Attributes:
        labels: Dates and times as written, or plain numbers such as seconds.
        parts: The column that holds each part, such as "date" and "clock".
        offsets: Seconds east of UTC, where the table names zones.
    """

    labels: pd.Index
    parts: dict[str, int] = field(default_factory=dict)
    offsets: np.ndarray | None = None

    @property
    def dated(self) -> bool:
        return isinstance(self.labels, pd.DatetimeIndex)

    @property
    def instants(self) -> pd.Index:
        return self.labels if self.offsets is None else later(self.labels, -self.offsets)


def read_times(table: Table, parts: dict[str, int], options: Options, report: Report) -> Times:
    if (j := parts.get("count")) is not None:
        values = table.floats(j) if table.holds_numbers(j) else clock_seconds(table, j, False)
        # Labels such as "wave A" count in the order of their first rows.
        return Times(pd.Index(table.labels(j)[0] * 1.0 if values is None else values), parts)
    if (j := parts.get("date")) is not None:
        codes, cells = table.labels(j)
        read = read_cells(cells, lambda i: table.where(int((codes == i).argmax())), options, report)
        times = Times(read.labels[codes], {}, None if read.offsets is None else read.offsets[codes])
    else:
        used = [table.cells(parts[p]) for p in ("year", "quarter", "month", "day") if p in parts]
        # Offices write the year once, beside its first month.
        used[0] = unmerged(used[0])
        if "quarter" in parts:
            used[1] = [f"q{quarter_of(cell)}" for cell in used[1]]
        cells = ["-".join(row) for row in zip(*used, strict=True)]
        times = Times(parse_dates(cells, options.dayfirst, table.where, report))
    return with_clock(table, times, parts)


def quarter_of(cell: str) -> str:
    """The number in Q1, T1, 1. Quartal, I or I trimestre. Empty if there is none."""
    cell = re.sub(r"\b(IV|I{1,3})\b", lambda roman: str(_ROMAN.index(roman[0]) + 1), cell)
    found = re.fullmatch(r"(?:[qtk][a-z]*\.? ?0?)?([1-4])(?:\D{0,4}[qtkvк]\D*)?", cell, re.I)
    return found[1] if found else ""


def read_cells(
    cells: list[str], where: Callable[[int], str], options: Options, report: Report
) -> Times:
    dates = parse_dates(cells, options.dayfirst, where, report)
    return Times(dates, {}, zone_offsets(cells, dates))


def with_clock(table: Table, times: Times, parts: dict[str, int]) -> Times:
    """Add the time of day and its zone, where they have columns of their own."""
    stamps, offsets = times.labels, times.offsets
    if (j := parts.get("clock", parts.get("hour"))) is not None:
        seconds = clock_seconds(table, j, True) if "clock" in parts else 3600 * table.floats(j)
        if seconds is None or np.isnan(seconds).any():
            raise table.refusal(f"{table.label(j)!r} is not always a time of day", "time")
        if "minute" in parts:
            seconds = seconds + 60 * np.nan_to_num(table.floats(parts["minute"]))
        stamps, (codes, cells) = later(stamps, seconds), table.labels(j)
        offsets = zone_offsets(cells, stamps[np.unique(codes, return_index=True)[1]])
        offsets = None if offsets is None else offsets[codes]
    times = Times(stamps, parts, offsets)
    if offsets is not None or stamps.equals(stamps.normalize()):
        return times
    # A heading may name the zone, as in Time (UTC).
    heading = " ".join(table.names[j] for j in parts.values())
    named = [[word] * len(table) for word in re.findall(r"[A-Za-z_/]{3,}(?:[-+][\d:]+)?", heading)]
    named += [table.cells(j) for j, name in enumerate(table.names) if means(name, "zone")]
    found = (zone_offsets([f"0:00 {zone}" for zone in zones], stamps) for zones in named)
    return replace(times, offsets=next((each for each in found if each is not None), None))


def clock_seconds(table: Table, j: int, digits: bool) -> np.ndarray | None:
    """Seconds since midnight. With `digits`, 930 is a time of day too."""
    if not (digits or table.is_text(j)) or parse_clocks(table.sample(j) or [""], digits) is None:
        return None
    codes, cells = table.labels(j)
    seconds = parse_clocks(cells, digits)
    return None if seconds is None else seconds[codes]
