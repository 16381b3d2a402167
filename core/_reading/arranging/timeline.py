"""Which columns of a table could be its time, alone or together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.outline import Outline, Times
from factorscope.core._reading.arranging.shapes import NEARLY_ALL, runs_one_way, usual_step
from factorscope.core._reading.arranging.times import clock_seconds, read_times, with_clock
from factorscope.core._reading.parsing import Table, are_dates, date_spelling
from factorscope.core._reading.vocabulary import key, means, names_a_key, names_dates

# Ways to write a date as a number, the hardest to mistake first, with the steps they may take.
_STEPS: dict[str | None, tuple[int, ...]] = {
    "ymd": (),
    "dm": (),
    "epoch": (),
    "ym": (1, 3),
    "serial": (1, 7, 28, 30, 31, 91, 92, 365),
    "y": (1, 5, 10),
}
# What a label beside a year is, by the date that the two spell. The rest count as its month.
_PARTS = {None: None, "yq": "quarter"}
_LEAPS = {"serial": 3, "ym": 89}  # From Friday to Monday, and from 202312 to 202401.
_FEWEST_LEAPS, _MOST_LEAPS = 0.04, 0.25  # Calendars leap at one step in twelve, or in five.
_PERIOD_DAYS = ((0, 32), (89, 93), (364, 367))  # Up to a month, a quarter, and a year.
_JITTER = 0.12  # Months differ in length by up to this share.
_FEW, _SOME = 5, 15  # Fewer values show no regular step, and no pattern among their steps.
_BROAD, _EDGE = 40, 8  # With more columns, a time that nothing marks stands this near an edge.
_SPARSE = 0.3  # Hours or months fill more of their grid with the days or years than this.
_CLEARLY, _MOST_HOURLY = 1.45, 0.1  # A move this many times another is larger; an hour's is small.


def possible_times(outline: Outline, columns: list[int], chosen: bool = False) -> Iterator[Times]:
    """The likeliest first, each read when asked for. `chosen` columns need not look like a time."""
    table, among = outline.table, columns if chosen else _searched(outline.table, columns)
    for parts in _likely_parts(table, among, chosen):
        times = read_times(outline, parts)
        if times.dated or not times.labels.hasnans:
            yield _add_clock(table, times, among, chosen)


def chosen_time(outline: Outline, free: list[int]) -> Times:
    """The time that the marked columns make, with any further part among the `free` ones."""
    table, marked = outline.table, outline.at("time")
    if len(marked) > 1:
        for times in possible_times(outline, marked, chosen=True):
            if len(times.parts) == len(marked):
                return times
        cause = f"{table.quoted(marked)} do not make one time"
        raise table.refusal(f"{cause}. Give one of them another role", "time")
    j, cells, among = marked[0], table.sample(marked[0]), _searched(table, free)
    dated = are_dates(cells) or (any if table.holds_text(j) else all)(map(date_spelling, cells))
    times = read_times(outline, _from_year(table, j, among) or {"date" if dated else "count": j})
    if not times.dated and times.labels.hasnans:
        raise table.refusal(f"{table.label(j)!r} is empty on some rows, so it is no time", "time")
    return _add_clock(table, times, among, False)


def _searched(table: Table, columns: list[int]) -> list[int]:
    width = len(table.names)
    near = [j for j in columns if width <= _BROAD or not _EDGE <= j < width - _EDGE]
    return sorted({*near, *(j for j in columns if table.is_text(j) or names_dates(table.names[j]))})


def _likely_parts(table: Table, among: list[int], chosen: bool) -> Iterator[dict[str, int]]:
    columns = sorted(among, key=lambda j: not names_time(table, j))
    spelled = [j for j in columns if table.is_text(j) and are_dates(table.sample(j)[::3])]
    # A listing date or a month may stand beside the date.
    variety = {j: len(table.columns[j].unique()) for j in spelled} if len(spelled) > 1 else {}
    spelled.sort(key=lambda j: variety.get(j, 0) < max(variety.values(), default=0) / 2)
    # So may the time of the download, beside years.
    if any(names_time(table, j) and date_spelling("".join(table.head(j, 1))) == "y" for j in among):
        spelled = [j for j in spelled if names_time(table, j) or len(set(table.sample(j))) > 1]
    yield from ({"date": j} for j in spelled)
    numeric = {j: found for j in columns if j not in spelled and (found := numeric_time(table, j))}
    order = {j: (not names_time(table, j), (*_STEPS, s).index(s)) for j, s in numeric.items()}
    for j in sorted(numeric, key=order.__getitem__):
        yield from filter(None, (_from_year(table, j, among), {"date": j}))
    if chosen or not (spelled or numeric):
        # Within one year, the year does not look like a time by itself.
        yield from filter(None, (_from_year(table, j, among) for j in columns))
        yield from ({"count": j} for j in columns if _counts(table, j))


def names_time(table: Table, j: int) -> bool:
    return names_dates(table.names[j]) or means(table.names[j], "year", "count of time")


def numeric_time(table: Table, j: int) -> str | None:
    """The spelling of a column that holds dates as numbers."""
    name, cells = table.names[j], table.sample(j)
    if not cells or (key(name) != "date" and date_spelling(cells[len(cells) // 2]) is None):
        return None
    spellings = [date_spelling(cell) for cell in cells]
    spelling = max(dict.fromkeys(spellings), key=spellings.count)
    # A column headed Date that cannot be read is an error to report, not a series.
    if key(name) == "date" and (spelling or max(map(len, cells)) >= len("240131")):
        return spelling or "ymd"
    if spelling not in _STEPS or spellings.count(spelling) < NEARLY_ALL * len(cells):
        return None
    # DAY, DT and TIME are tickers too.
    whole = not any("." in cell for cell in cells)
    if (names_dates(name) or means(name, "year")) and (whole or j == 0):
        return spelling
    if names_a_key(name) or len(set(cells)) < 2:
        return None
    values = table.floats(j)
    values = values[~np.isnan(values)]
    first = j == 0 and whole and runs_one_way(values) and (not name or spelling == "ym")
    return spelling if first or spelling in ("ymd", "dm") or _steps_so(values, spelling) else None


def _steps_so(values: np.ndarray, spelling: str | None) -> bool:
    """Whether numbers step as dates in that spelling do, and as a growing total seldom does."""
    distinct = np.unique(values)
    if len(distinct) < _FEW:
        return False
    steps, many = np.diff(distinct), len(distinct) >= _SOME
    step = usual_step(values, _JITTER)
    if spelling == "epoch":
        days = np.median(steps) / 1000 ** round(np.log10(distinct[-1] / 1e9) / 3) / 86_400
        # Trades come unevenly, but run one way for long.
        signs = np.sign(np.diff(values))
        runs = many and abs(signs.sum()) > NEARLY_ALL * signs @ signs
        regular = any(least < days < most for least, most in _PERIOD_DAYS)
        return regular and bool(step or usual_step(distinct) or runs)
    # Out of order, it takes a calendar's leaps to show dates.
    leaps = (steps == _LEAPS.get(spelling or "")).mean()
    if not step and many and _FEWEST_LEAPS < leaps < _MOST_LEAPS:
        return bool((steps == 1).mean() + leaps > NEARLY_ALL)
    size = abs(step or 0)
    return size in _STEPS[spelling] or (spelling == "serial" and 0 < size < 1)


def _counts(table: Table, j: int) -> bool:
    """Whether a column holds seconds, steps or row numbers."""
    if table.is_text(j) and not table.holds_numbers(j):
        seconds = clock_seconds(table, j, digits=False)
        # Past midnight, a time of day no longer orders the rows.
        return seconds is not None and bool((np.diff(seconds) > -12 * 3600).all())
    values = table.floats(j)
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    if names_time(table, j) and (runs_one_way(values) or 2 * len(pd.unique(values)) <= len(values)):
        return True
    enough = len(values) >= 2 * _FEW or (values.min() in (0, 1) and not (values % 1).any())
    return enough and not names_a_key(table.names[j]) and bool(usual_step(values))


def _from_year(table: Table, year: int, among: list[int]) -> dict[str, int] | None:
    """A column of years with, by name or by standing next to it, months and days, or quarters."""
    if {date_spelling(cell) for cell in table.sample(year)} != {"y"}:
        return None

    def counts_to(j: int, least: int, most: int) -> bool:
        """Whether a column holds whole numbers from 1 up to a top within these bounds."""
        if j not in among or names_a_key(table.names[j]):
            return False
        values = np.unique(table.floats(j))
        return bool(np.isin(values, np.arange(1, most + 1)).all() and values[-1] >= least)

    def named(part: str) -> int | None:
        """By heading or cells. MO, DD and DY are tickers too, but prices are no small counts."""
        for j in among:
            cells = set(table.sample(j)) if table.holds_text(j) else set()
            if means(table.names[j], part) and (cells or counts_to(j, 1, 31)):
                return j
            spelled = (_PARTS.get(date_spelling(f"2000-{x}"), "month") == part for x in cells)
            if len(cells) >= (2 if j == year + 1 else 4) and all(spelled):
                return j
        return None

    for side in (1, -1):
        month, day = named("month"), named("day")
        if (unnamed := month is None) and counts_to(year + side, 2, 12):
            month = year + side
        if day is None and counts_to(year + 2 * side, 28, 31):
            day = year + 2 * side
        if month is None:
            continue
        if day is not None and not table.holds_text(day):
            return {"year": year, "month": month, "day": day}
        # A few small numbers beside the year may as well be ids.
        years = table.floats(year)
        if not unnamed or (counts_to(month, 12, 12) and _runs_on(table, years, month) is not False):
            return {"year": year, "month": month}
    return None if (quarter := named("quarter")) is None else {"year": year, "quarter": quarter}


def _add_clock(table: Table, times: Times, among: list[int], chosen: bool) -> Times:
    days, used = times.labels, [*times.parts.values()]
    if not (times.dated and days.equals(days.normalize())):
        return times
    others = sorted(set(among) - set(used), key=lambda j: abs(j - used[-1] - 0.5))
    repeats = days.has_duplicates
    for j in others:
        digits = chosen or (repeats and not names_a_key(table.names[j]))
        if (seconds := clock_seconds(table, j, digits)) is None:
            continue
        if table.holds_numbers(j) and not (chosen or means(table.names[j], "clock", "hour")):
            runs_on = _runs_on(table, days.asi8, j)
            if not (_ticks(np.unique(seconds)) if runs_on is None else runs_on):
                continue
        parts = {"clock": j}
        if table.holds_numbers(j) and table.floats(j).max() <= 24:
            minutes = [{"minute": i} for i in others if means(table.names[i], "minute")]
            parts = {"hour": j} | (minutes[0] if minutes else {})
        return with_clock(table, times, times.parts | parts)
    return times


def _runs_on(table: Table, coarse: np.ndarray, j: int) -> bool | None:
    """Whether a column of numbers divides the time further, rather than naming series.

    A price changes less from one hour to the next than from one day to the next, and far more
    from one stock to the next. None where the table has no prices to show it.
    """
    columns = _searched(table, [*table.positions])
    prices = (table.floats(i) for i in columns if "." in "".join(table.sample(i)))
    if (values := next((v for v in prices if np.nanmin(v, initial=1) > 0), None)) is None:
        return None
    cells = pd.Series(values).groupby([coarse, table.floats(j)]).mean()
    if len(cells) < _SPARSE * np.prod(cells.index.levshape):
        return False
    grid = np.log(cells.unstack())
    along, across = (grid.diff(axis=axis).abs().stack().median() for axis in (1, 0))
    if along < min(across / _CLEARLY, _MOST_HOURLY):
        return True
    return False if along > _CLEARLY * across else None


def _ticks(seconds: np.ndarray) -> bool:
    """Whether numbers such as 955, 1000, 1005 step evenly as a clock, which ids would not."""
    step = usual_step(seconds)
    return bool(step and not 3600 % step and np.ptp(seconds // 3600) and (seconds % 3600).any())
