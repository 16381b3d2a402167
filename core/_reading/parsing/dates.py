"""Dates, times of day and zones as people write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._base import InputError
from factorscope.core._reading.options import AmbiguousInput, ReadingError
from factorscope.core._reading.parsing.numerals import STATUS
from factorscope.core._reading.report import Report, excerpt
from factorscope.core._reading.words import MONTHS, SEASONS, ZONES

# Three or more first letters stand for a month. The French "jui" could be two.
MONTH_NUMBERS = {
    name[:n]: month
    for month, names in enumerate(MONTHS, 1)
    for name in names.split()
    for n in range(3 + name.startswith("jui"), len(name) + 1)
}
_WORD = re.compile(r"[^\W\d_]{3,}")
_EXTRA = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b| de(?= )|(?<=\d) ?[гr]\.?$| ?\(\w{1,3}\)| ?星期\w|^x(?=\d{4}\.)"
    r"|(?<=\d{4})(?:jj00|-?a1)$|^[a-z]{3}[-–](?=[a-z]{3} \d{4}$)|(?<=年)\d\d?[-~](?=\d\d?月)"
)
_QUARTER_WORD = r"(?:[qtk]|qtr|k[vw]|vj|кв|(?:[qk]uar|k[vw]a|tri[mw]|vier|ква)[^\W\d]*)(?![^\W\d])"
_QUARTER = re.compile(
    rf"(?<![^\W\d]){_QUARTER_WORD}\.? ?0?([1-4]|iv|i{{1,3}})(?![\di])"
    rf"|(?<![\da-z])([1-4]|iv|i{{1,3}})(?:[.o°e]|\D{{0,3}} )?{_QUARTER_WORD}"
    r"|[年년] ?第?([1-4一二三四])(?:季度?|분기|四半期)|\b(iv|i{1,3})\b"
)
_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "一": 1, "二": 2, "三": 3, "四": 4}
# The year before each Japanese era. Taiwan's years have no letter, and by now three digits.
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018, "": 1911}
_ERA = re.compile(r"^([shr]|昭和|平成|令和|(?=1[01]\d/))(\d{1,3})(?=[./年]\d\d?[./月])")
_QUARTER_DIGITS = {("serial", quarter) for quarter in (1, 2, 3, 4)}
_MONTHS_IN = {"y": 12, "h": 6, "q": 3, "m": 1}
_LONGEST_DAY = 12  # Longer runs of digits and marks hold a time of day too.
_FEWEST_STEPS = 4  # Fewer rows may be a period apart by chance.
_SHORTEST, _LONGEST = 4, 70  # From a bare year to a weekday, date, time and zone in full.
# Months differ in length by a tenth. Read the wrong way round, their steps are a day and a year.
_EVEN, _UNEVEN = 2.5, 20
_AFTER_THE_POINT = (4, 10), (12, 100), (4, 100 / 3)  # 2015.2, 2015.05, and 2015.06 for a quarter.
_IN_STEP = 0.8  # The share of rows one period after the last. A long table starts again.
_WEEKDAY = re.compile(r"^[^\W\d_]{2,}(-feira)?\.?,? (?=\w)")
_ZONE = r"[a-z]+/[a-z_/]+|[a-z]{1,4}"
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,2})[:时時h](\d\d)(?:[:分](\d\d(?:[.,]\d+)?)秒?|分)?"
    r" ?([ap])?(?(4)\.?m(?![a-z])\.?)"
    rf" ?(?P<zone>{_ZONE})? ?(?P<offset>[-+]\d\d?:?\d*)?(?: ?[(\[]?(?:{_ZONE})[)\]]?)?$"
)
_DIGIT_CLOCK = re.compile(r"(?<=\d\d)[t _]([0-2]\d)\.?([0-5]\d)\.?([0-5]\d)?(?=z?$)")
_ISO = r"^(?P<t>\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?)(?:Z|[-+]\d\d:\d\d)?$"
_GAP = r"[-/. ,]*"
# Each spelling gives its order and up to three numbers. "dm" may be either way round, and the
# "p" of 2005:1 is a month, a quarter or a half.
_SPELLINGS = [
    (order, re.compile(pattern))
    for order, pattern in (
        ("yq", r"(\d{4})[. ]([1-4])/4"),
        ("ymd", r"(\d{4}) ?[-/._年년] ?(\d\d?) ?[-/._月월] ?(\d\d?)[.日일]?"),
        ("dm", r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?"),
        ("yp", r"(\d{4})(?:[-/](?=\d$)|:)(\d\d?)"),
        ("ym", r"(\d{4}) ?(?:[-/m年년]|-m|mm|\. ) ?(\d\d?)[月월]?"),
        ("my", r"(0\d(?=\.(?:19|20))|\d\d?(?!\.))[-/.](\d{4})"),
        ("yq", r"(\d{4})[- :/._]*q([1-4]) ?\.?"),
        ("qy", r"q([1-4])[- /.']*(\d{4}|(?<=[ '])\d\d)"),
        ("yh", r"(\d{4})[- ]?[hs]([12])"),
        ("y", r"(?:\d{4} \[yr|fy ?|(?=\d{4}[年년]))(\d{4})[]年년]?度?"),
        ("yw", r"(\d{4})[- ]?w([0-5]?\d)"),
        ("dmy", rf"(\d\d?){_GAP}<(\d+)>{_GAP}(\d{{4}}|\d\d)"),
        ("my", rf"<(\d+)>{_GAP}'?(\d{{4}}|\d\d)"),
        ("mdy", rf"<(\d+)>{_GAP}(\d\d?)[-/. ,]+(\d{{4}}|\d\d)"),
        ("ymd", rf"(\d{{4}}){_GAP}<(\d+)>{_GAP}(\d\d?)"),
        ("ym", rf"(\d{{4}}){_GAP}<(\d+)>\.?"),
    )
]
_YEAR = r"(1[6-9]\d\d|2[01]\d\d)"
_DAY = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_STAMP = re.compile(rf"(19[5-9]\d|20[0-6]\d){_DAY}([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?(\d{{3}})?")
_EPOCH = re.compile(r"(\d{9,10})((?:\d{3}){0,3})(?:[.,](\d+))?")
_NUMERIC = [
    (order, re.compile(pattern + r"(?:[.,]0)?"))
    for order, pattern in (
        ("ymd", _YEAR + _DAY),
        ("dm", r"([0-3]?\d)([0-3]\d)(19\d\d|20\d\d)"),
        ("ym", _YEAR + r"\.?(0[1-9]|1[0-2])"),
        ("my", rf"(1[0-2])\.{_YEAR}"),
        ("y", _YEAR),
        ("serial", r"([1-6]\d{4})(?:[.,](\d+))?"),
    )
]
_Parts = tuple[str, tuple[int, ...], float]


def _plain_date(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().strip(" '")


def _seconds_of(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


# The files of a set share their dates.
@lru_cache(maxsize=1 << 15)
def _split(cell: str, numeric: bool) -> _Parts | None:
    """The order of a date's numbers, the numbers, and the seconds since midnight."""
    if not _SHORTEST <= len(cell) <= _LONGEST:
        return None
    text, seconds = _plain_date(cell if ":" in cell else STATUS.sub("", cell)), 0.0
    if len(text) > _LONGEST_DAY and not re.search(r"[^\W\d_]{3}", text):
        text = _DIGIT_CLOCK.sub(lambda clock: f" {clock[1]}:{clock[2]}:{clock[3] or '00'}", text)
    if clock := _CLOCK.search(text):
        seconds, numeric = _seconds_of(clock), True
        text = re.sub(r"( at|t)?[ ,:_-]*$", "", text[: clock.start()])
    text = _ERA.sub(lambda era: str(_ERAS[era[1]] + int(era[2])), _EXTRA.sub("", text))
    quarter = _QUARTER.sub(lambda q: f"q{_NUMERALS.get(n := ''.join(q.groups('')), n)} ", text)
    for attempt in dict.fromkeys((text, _WEEKDAY.sub("", text), quarter)):
        attempt = _WORD.sub(lambda word: f"<{MONTH_NUMBERS.get(word[0], '')}>", attempt)
        for order, pattern in _SPELLINGS + _NUMERIC if numeric else _SPELLINGS:
            if found := pattern.fullmatch(attempt):
                if order == "serial":
                    return order, (int(found[1]),), round(float(f"0.{found[2] or 0}") * 86400)
                return order, tuple(map(int, found.groups())), seconds
    if numeric and (found := _STAMP.fullmatch(text)):
        year, month, day, hour, minute, second, milli = (int(n or 0) for n in found.groups())
        return "ymd", (year, month, day), 3600 * hour + 60 * minute + second + milli / 1000
    return _epoch(text) if numeric else None


def _epoch(text: str) -> _Parts | None:
    if found := _EPOCH.fullmatch(text):
        return "epoch", (int(found[1]),), round(float(f"0.{found[2]}{found[3] or 0}"), 6)
    return None


def is_date(cell: str, numeric: bool = False) -> bool:
    """With `numeric`, also 20240131, 202401, 2024, spreadsheet serials and Unix times."""
    return _split(cell, numeric) is not None


def date_spelling(cell: str) -> str | None:
    """The order of a date's parts, such as "ymd" or "y", or else "serial" or "epoch"."""
    parts = _split(cell, True)
    return parts[0] if parts else None


def are_dates(cells: Sequence[str]) -> bool:
    """Whether most cells spell dates. Set10, Set11, Set12 are names, not a run of Septembers."""
    dates = [cell for cell in cells if is_date(cell)]
    stems = {cell.rstrip("0123456789") for cell in dates}
    numbered = len(stems) == 1 < len(set(dates)) and stems.pop().isalpha()
    return len(dates) > len(cells) / 2 and not numbered


def parse_dates(
    cells: Sequence[str], dayfirst: bool | None, where: Callable[[int], str], report: Report
) -> pd.DatetimeIndex:
    """Dates and times as written, without their zone. `where` names the line of a cell."""
    iso = pc.extract_regex(pa.array(cells, pa.string()), _ISO)
    if not iso.null_count:
        with suppress(pa.ArrowInvalid):
            return pd.DatetimeIndex(iso.field(0).cast(pa.timestamp("us")).to_numpy())
    parts: list[_Parts] = []
    for i, cell in enumerate(cells):
        if (split := _split(cell, True)) is None:
            raise _not_a_date(where(i), cell)
        parts.append(split)
    # No run of a spreadsheet's day numbers ends only in 1 to 4, as 20151 to 20244 do.
    if len(parts) >= 8 and {(p[0], p[1][0] % 10) for p in parts} == _QUARTER_DIGITS:
        parts = [("yp", divmod(numbers[0], 10), 0.0) for _, numbers, _ in parts]
    orders = [order for order, _, _ in parts]
    if "epoch" in orders:
        # Now and then a Unix time has the digits of a date and an hour.
        parts = [_epoch(cell) or split for cell, split in zip(cells, parts, strict=True)]
    lengths = {"".join(sorted(order)): i for i, order in enumerate(orders)}
    if len(lengths) > 1 and (rows := [lengths[o] for o in ("y", "hy", "qy") if o in lengths]):
        other = cells[next(i for i in lengths.values() if i != rows[0])]
        raise InputError(
            f"{where(rows[0])}: {excerpt(cells[rows[0]])!r} is not a date like {excerpt(other)!r}. "
            "Keep the rows of one frequency, such as months, quarters or years."
        )
    if set(orders) <= {"ym", "yp"} or "yp" in orders:
        parts = _with_periods(parts, cells[0], report)
    order = "dmy"
    if "dm" in orders:
        order = _day_order(parts, dayfirst, cells, where)
        if order != "ymd":
            report.seen["dayfirst"].add(order == "dmy")
        words = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
        report.note("date_order", order=words[order])
    for spelling in sorted({"serial", "epoch"} & {*orders}):
        report.note(spelling)
    days = _assemble(parts, order)
    if days.hasnans:
        i = int(days.isna().argmax())
        if dayfirst is not None and not _assemble(parts, "mdy" if dayfirst else "dmy").hasnans:
            first = "day" if dayfirst else "month"
            cause = f"{where(i)}: {cells[i]!r} is not a date with the {first} first."
            raise ReadingError(cause, "dayfirst")
        raise _not_a_date(where(i), cells[i])
    return later(days, np.array([seconds for _, _, seconds in parts]))


def _with_periods(parts: list[_Parts], example: str, report: Report) -> list[_Parts]:
    """What follows a year may be the next one, as in 2004/05, or count quarters or halves."""
    years, counts = zip(*(part[1] for part in parts if part[0] in ("ym", "yp")), strict=True)
    several = len(set(years)) > 1
    if several and all((year + 1) % 100 == n for year, n in zip(years, counts, strict=True)):
        report.note("period_unit", example=example, unit="years, dated by the second one's end")
        return [("y", (numbers[0] + 1,), 0.0) for _, numbers, _ in parts]
    unit = {4: "quarters", 2: "halves"}.get(max(counts) * several, "months")
    # No one keeps only January to April, year after year.
    open_ = {"yp", "ym"} if unit == "quarters" and len(set(counts)) == 4 else {"yp"}
    if any(part[0] in open_ for part in parts):
        report.note("period_unit", example=example, unit=unit)
    return [(f"y{unit[0]}", *part[1:]) if part[0] in open_ else part for part in parts]


def later(times: pd.DatetimeIndex, seconds: np.ndarray) -> pd.DatetimeIndex:
    return times + np.round(seconds * 1e6).astype("int64").astype("timedelta64[us]")


def period_ends(periods: np.ndarray, a_year: int) -> pd.DatetimeIndex:
    """The last days of months, quarters or the like, which are counted from the year 0."""
    months = (np.round(periods).astype(int) + 1) * (12 // a_year) - 12 * 1970
    return pd.DatetimeIndex(months.astype("datetime64[M]") - np.timedelta64(1, "D"))


def fractional_years(values: np.ndarray) -> pd.DatetimeIndex | None:
    """Periods as R (2015.083) or gretl (2015.2, 2015.02) numbers them, if they run as such."""
    years, parts = np.divmod(values, 1)
    ways = [(n, np.floor(n * values + 0.25)) for n in (2, 4, 12)]
    ways += [(n, n * years + np.round(base * parts) - 1) for n, base in _AFTER_THE_POINT]
    for a_year, periods in ways:
        steps = np.diff(periods)[np.diff(values) != 0]
        enough = steps.all() and len(steps) >= _FEWEST_STEPS
        if enough and abs(np.mean(steps * (abs(steps) == 1))) > _IN_STEP:
            return period_ends(periods, a_year)
    return None


def _not_a_date(place: str, cell: str) -> InputError:
    cause = f"{excerpt(cell)!r} is not a date" if cell else "the date is missing"
    return InputError(f"{place}: {cause}. Write it like 2024-01-31, or remove the row.")


def _assemble(parts: list[_Parts], open_order: str) -> pd.DatetimeIndex:
    """NaT where there is no such day. A week, month, quarter or year gives its last day."""
    latest = pd.Timestamp.now().year + 1
    texts, periods = [], []
    for order, numbers, _ in parts:
        periods.append(set(order) <= set(_MONTHS_IN))
        if order == "epoch":
            texts.append(str(np.datetime64(numbers[0], "s")))
        elif order == "serial":
            texts.append(str(np.datetime64("1899-12-30") + np.timedelta64(numbers[0], "D")))
        elif order == "yw":
            # 4 January is always in the first week.
            fourth = np.datetime64(f"{numbers[0]:04}-01-04")
            texts.append(str(np.busday_offset(fourth, numbers[1] - 1, "forward", "Sun")))
        else:
            at = dict(zip(open_order if order == "dm" else order, numbers, strict=True))
            year = at["y"] if at["y"] > 99 else latest - (latest - at["y"]) % 100
            year -= 543 * (2500 < year < 2600)  # Thailand counts from 543 BC.
            month = next((at[unit] * _MONTHS_IN[unit] for unit in "mqh" if unit in at), 12)
            texts.append(f"{year:04}-{month:02}-{at.get('d', 1):02}")
    days = pd.to_datetime(texts, format="ISO8601", errors="coerce").as_unit("us")
    return days.where(~np.array(periods), days + pd.offsets.MonthEnd(0))


def _day_order(
    parts: list[_Parts], dayfirst: bool | None, cells: Sequence[str], where: Callable[[int], str]
) -> str:
    if dayfirst is not None:
        return "dmy" if dayfirst else "mdy"
    day, month, _ = read = [_assemble(parts, order) for order in ("dmy", "mdy", "ymd")]
    in_order = [days.is_monotonic_increasing or days.is_monotonic_decreasing for days in read]
    if in_order == [False, False, True]:
        return "ymd"
    if day.hasnans or month.hasnans or day.equals(month):
        return "dmy" if day.isna().sum() <= month.isna().sum() else "mdy"
    # 1/1, 2/1, ... 12/1 year after year are months, not the first twelve days of each January.
    for order, one, other in (("dmy", day, month), ("mdy", month, day)):
        if _unevenness(one) < _EVEN and _unevenness(other) > _UNEVEN:
            return order
    i = int((day != month).argmax())
    either = " or ".join(f"{days[i].day} {days[i].month_name()}" for days in (day, month))
    cause = f"{where(i)}: {cells[i]!r} could be {either}, and no other date settles it."
    raise AmbiguousInput(cause, "dayfirst")


def _unevenness(days: pd.DatetimeIndex) -> float:
    steps = np.diff(np.unique(days.asi8))
    return float(steps.max() / steps.min()) if len(steps) > 1 else _EVEN


def parse_clocks(cells: Sequence[str], digits: bool = False) -> np.ndarray | None:
    """Seconds since midnight, if every cell is a time of day. With `digits`, 930 and 093000 too."""
    clocks = [clock for cell in cells if (clock := _CLOCK.fullmatch(_plain_date(cell)))]
    if len(clocks) == len(cells):
        return np.array([_seconds_of(clock) for clock in clocks])
    if not (digits and all(cell.isdecimal() and len(cell) <= 9 for cell in cells)):
        return None
    width = max(map(len, cells))
    # As hours and minutes, then seconds, then milliseconds.
    numbers = np.array([*map(int, cells)]) * (1e5 if width <= 4 else 1e3 if width <= 6 else 1)
    hours, minutes, seconds = numbers // 1e7, numbers // 1e5 % 100, numbers % 1e5 / 1000
    valid = (hours <= 24) & (minutes < 60) & (seconds < 60)
    return 3600 * hours + 60 * minutes + seconds if valid.all() else None


def zone_offsets(cells: Sequence[str], times: pd.DatetimeIndex) -> np.ndarray | None:
    """Seconds east of UTC for each cell, if all name a known zone. `times` are the cells, read."""
    if date_spelling(cells[0]) == "epoch":
        return np.zeros(len(cells))
    name, offset = _zone(cells[0])
    if not (offset or "/" in name or name in {*ZONES, *SEASONS, "cst"}):
        return None
    codes, zones = pd.factorize(pd.Series([*map(lru_cache(maxsize=64)(_zone), cells)]))
    hours = ZONES | {short: h for name, _ in zones for short, h in SEASONS.get(name, {}).items()}
    offsets = np.zeros(len(cells))
    for code, (name, offset) in enumerate(zones):
        rows = codes == code
        if "/" in name and name in _places():
            # Of an hour that comes twice, the first is summer time.
            summer = ~times[rows].duplicated()
            local = times[rows].tz_localize(_places()[name], summer, "shift_forward")
            offsets[rows] = (times[rows] - local.tz_convert(None)).total_seconds()
        elif found := re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", offset):
            offsets[rows] = int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
        elif name in hours:
            offsets[rows] = 3600 * hours[name]
        else:
            return None
    return offsets


def _zone(cell: str) -> tuple[str, str]:
    text = _plain_date(cell)
    if clock := _CLOCK.search(text):
        return clock["zone"] or "", clock["offset"] or ""
    return "z" * text.endswith("z"), ""


@lru_cache(maxsize=1)
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}
