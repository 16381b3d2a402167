"""Reading the time of each row, and putting the tables of a set on one clock."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import TIME_PARTS
from factorscope.core._reading.arranging.outline import Outline, Times
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import (
    Table,
    are_dates,
    is_date,
    later,
    parse_clocks,
    parse_dates,
    unmerged,
    zone_offsets,
)
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import means

# The parts that make a time, in the order of `TIME_PARTS`.
_WHOLE_TIME = re.compile(r"count|(date|year (quarter|month|month day))( clock| hour| hour minute)?")
_MOST_LABELS, _FEWEST_DATES = 8, 5  # Columns of numbers beside dates; dates among other words.
_DATE_WITHIN = re.compile(
    r"(?<!\d)(?:\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    r"|(?:19|20)\d\d(?:[-/.]\d\d?[-/.]\d\d?|[- ]?[QqMm]\d\d?|[-/]\d\d|\d{4})?)(?!\d)"
)
_HOUR = pd.Timedelta(hours=1)
_BETWEEN_CLOCK_CHANGES = pd.Timedelta(days=20)  # Morocco's, around Ramadan, are the closest.
_MIDDLE_EAST = 2, 3, 3.5, 4  # Hours east of UTC.
_EARLIEST_MIDNIGHT, _EVENING = 11, 21  # In UTC, the next day begins in Auckland and in Athens.


def take_times(outline: Outline) -> None:
    """Read the times that a settled outline has."""
    table, columns = outline.table, outline.at("time")
    parts = {outline.column(j).part or "": j for j in columns}
    named = " ".join(part for part in TIME_PARTS if part in parts)
    if outline.layout == "transposed":
        if columns:
            raise table.refusal("its dates run across the top, so no column is the time", "layout")
        if dated := dates_above(table):
            cells = [dated[j][0] if j in dated else table.names[j] for j in outline.at("value")]
            outline.times = _read_cells(outline, cells, lambda _: f"{table.file}, header")
    elif columns and (len(parts) < len(columns) or not _WHOLE_TIME.fullmatch(named)):
        raise table.refusal(f"no whole time can be made of {table.quoted(columns)}", "time")
    elif columns:
        outline.times = read_times(outline, parts)
        if not outline.times.dated:
            outline.report.note("counted_time", column=table.label(columns[0]))
    elif outline.at("key"):
        outline.times = date_in_name(outline)
        if outline.times is None:
            raise table.refusal("a long table needs a column with the time", "time")


def date_in_name(outline: Outline) -> Times | None:
    """The time of every row, in a set of one file a day."""
    file, rows = outline.table.file, len(outline.table)
    if len(day := stem(file)) < len("20240131") or not is_date(day, numeric=True):
        return None
    return Times(_read_cells(outline, [day], lambda _: file).labels.repeat(rows))


def dates_above(table: Table) -> dict[int, tuple[str, str]]:
    """By column, the date in its heading and the words around it. Empty unless most have one."""
    dated = {j: (x, "") for j, x in enumerate(table.names) if is_date(x, numeric=x[:1].isdigit())}
    cells = [cell for cell, _ in dated.values()]
    numbered = sum(name.isdecimal() for name in table.names) > len(dated)
    if len(dated) < _FEWEST_DATES:
        # Of a period's two ends, the last dates its return.
        within = {
            j: (found[-1], " ".join(_DATE_WITHIN.sub(" ", name).split()).strip("_-. "))
            for j, name in enumerate(table.names)
            if (found := _DATE_WITHIN.findall(name)) and table.holds_numbers(j)
        }
        counts = Counter(words for _, words in within.values())
        dated = {j: pair for j, pair in within.items() if counts[pair[1]] >= _FEWEST_DATES} or dated
    if numbered or not (are_dates(cells) or not any(map(is_date, cells))):
        return {}
    numeric = sum(map(table.holds_numbers, table.positions))
    return dated if len(dated) >= (numeric - _MOST_LABELS) / 2 else {}


def read_times(outline: Outline, parts: dict[str, int]) -> Times:
    table = outline.table
    if (j := parts.get("count")) is not None:
        values = table.floats(j) if table.holds_numbers(j) else clock_seconds(table, j, False)
        # Labels such as "wave A" count in the order of their first rows.
        return Times(pd.Index(table.labels(j)[0] * 1.0 if values is None else values), parts)
    if (j := parts.get("date")) is not None:
        codes, cells = table.labels(j)
        read = _read_cells(outline, cells, lambda i: table.where(int((codes == i).argmax())))
        times = Times(read.labels[codes], {}, None if read.offsets is None else read.offsets[codes])
    else:
        used = [table.cells(parts[p]) for p in ("year", "quarter", "month", "day") if p in parts]
        # Offices write the year once, beside its first month.
        used[0] = unmerged(used[0])
        if "quarter" in parts:
            used[1] = ["q" * cell.isdecimal() + cell for cell in used[1]]
        times = _read_cells(outline, [*map("-".join, zip(*used, strict=True))], table.where)
    return with_clock(table, times, parts)


def _read_cells(outline: Outline, cells: list[str], where: Callable[[int], str]) -> Times:
    dates = parse_dates(cells, outline.options.dayfirst, where, outline.report)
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


def on_one_clock(outlines: list[Outline], report: Report) -> None:
    """Daily data by its local date, so that closes line up, and intraday data by its instant."""
    dated = {o: o.times for o in outlines if o.times is not None and o.times.dated}
    timed = {o: t for o, t in dated.items() if not t.labels.equals(t.labels.normalize())}
    # Files of one snapshot each are intraday only together.
    snapshots = [t.labels[0] for t in dated.values() if t.labels.min() == t.labels.max()]
    several = len(set(snapshots)) > len({stamp.date() for stamp in snapshots})
    if several or any(_is_intraday(o, t) for o, t in timed.items()):
        labels = _by_instant(dated, report)
    else:
        labels = {o: _local_days(t, report) for o, t in timed.items()}
    for outline, times in dated.items():
        outline.times = replace(times, labels=labels.get(outline, times.labels), offsets=None)


def _is_intraday(outline: Outline, times: Times) -> bool:
    """Whether a series has values at two times of one day."""
    table = outline.table
    rows = pd.DataFrame({"t": times.instants, "day": times.labels.normalize()})
    if outline.layout != "transposed":
        rows = rows.assign(**{f"key {j}": table.labels(j)[0] for j in outline.at("key")})

    def twice(some: pd.DataFrame) -> bool:
        return bool(some.drop_duplicates().drop(columns="t").duplicated().any())

    if not twice(rows) or outline.layout != "wide":
        return twice(rows)
    # Markets in several zones may each have a row of their own for one day.
    return any(twice(rows[~np.isnan(table.floats(j))]) for j in outline.numeric())


def _local_days(times: Times, report: Report) -> pd.Index:
    """Late times that run from Sunday to Thursday are the next day's midnights, far to the east."""
    hours, days = times.labels.hour, times.labels.normalize()
    hours = hours.where(hours >= _EVENING, times.instants.hour)
    report.note("daily")
    # With no zone, an afternoon may be a close in Riyadh or Tel Aviv, whose week starts on Sunday.
    foreign, late = hours >= _EVENING, np.zeros(len(days), dtype=bool)
    if (east := times.offsets) is not None:
        foreign = (east == 0) | (np.ptp(east) <= 3600 and east.min() / 3600 not in _MIDDLE_EAST)
    for hour in set(hours[foreign & (hours >= _EARLIEST_MIDNIGHT)]):
        # Summer time moves a midnight by an hour.
        if set(days.day_of_week[foreign & (abs(hours - hour) <= 1)]) == {6, 0, 1, 2, 3}:
            late |= foreign & (hours == hour)
    # Europe's first of the month. No market closes so late on every month's last day.
    eves = days.is_month_end & (times.labels.minute == 0) & (hours > _EVENING) & foreign
    late |= eves.all() and days.nunique() >= _FEWEST_DATES
    report.note("next_day", n=int(late.sum()))
    return days + pd.to_timedelta(late.astype(int), unit="D")


def _by_instant(dated: dict[Outline, Times], report: Report) -> dict[Outline, pd.Index]:
    """The times as written if they are those of one place, and otherwise in UTC."""
    zoned = {o: t for o, t in dated.items() if t.offsets is not None}
    if not zoned:
        return {}
    stamps = pd.concat(pd.DataFrame({"utc": t.instants, "local": t.labels}) for t in zoned.values())
    stamps = stamps.drop_duplicates().sort_values("utc")
    offsets = stamps["local"] - stamps["utc"]
    # A clock change moves an hour, twice a year. When it repeats one, local times lose their order.
    changes = stamps["utc"][offsets.diff().abs() > pd.Timedelta(0)]
    one_place = (
        stamps["utc"].is_unique
        and stamps["local"].is_unique
        and stamps["local"].is_monotonic_increasing
        and offsets.max() - offsets.min() <= _HOUR
        and not (changes.diff() < _BETWEEN_CLOCK_CHANGES).any()
    )
    bare = [o.table.file for o in dated if o not in zoned]
    if one_place:
        report.note("no_zone", bare)
        return {}
    if bare:
        cause = f"{bare[0]}: its times have no zone, and the other files have several"
        raise InputError(f"{cause}. Write its times like 2024-01-31 09:30-05:00.")
    report.note("utc")
    return {o: t.instants for o, t in zoned.items()}
