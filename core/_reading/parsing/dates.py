"""Dates as people write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._base import InputError
from factorscope.core._reading.terms import MONTHS, AmbiguousInput, Report, excerpt

_STARTS = {
    (name[:n], month)
    for month, names in enumerate(MONTHS, 1)
    for name in names.split()
    for n in range(3, len(name) + 1)
}
_MONTH = {start: month for start, month in _STARTS if start != "jui"}
_WORD = re.compile(r"[^\W\d_]{3,}")
_EXTRA = re.compile(
    r"(?<=\d)(st|nd|rd|th|er)\b| de(?= )|(?<=\d) ?[гr]\.?$| ?\(\w{1,3}\)| ?星期\w|^x(?=\d{4}\.)"
)
_WEEKDAY = re.compile(r"^[^\W\d_]{2,}(-feira)?\.?,? (?=\w)")
_ZONE = r"[a-z]+/[a-z_/]+|[a-z]{1,4}"
CLOCK = re.compile(
    r"(?<!\d)(\d{1,2})[:时時h](\d\d)(?:[:分](\d\d(?:[.,]\d+)?)秒?|分)?"
    r" ?([ap])?(?(4)\.?m(?![a-z])\.?)"
    rf" ?(?P<zone>{_ZONE})? ?(?P<offset>[-+]\d\d?:?\d*)?(?: ?[(\[]?(?:{_ZONE})[)\]]?)?$"
)
_DIGIT_CLOCK = re.compile(r"(?<=\d\d)[t _]([0-2]\d)\.?([0-5]\d)\.?([0-5]\d)?(?=z?$)")
_ISO = r"^(?P<t>\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?)(?:Z|[-+]\d\d:\d\d)?$"
_GAP = r"[-/. ,]*"
# Each spelling gives its order and up to three numbers. "dm" may be either way round.
_SPELLINGS = [
    (order, re.compile(pattern))
    for order, pattern in (
        ("ymd", r"(\d{4}) ?[-/._年년] ?(\d\d?) ?[-/._月월] ?(\d\d?)[.日일]?"),
        ("dm", r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?"),
        ("ym", r"(\d{4}) ?(?:[-/:m年년]|-m) ?(\d\d?)[月월]?"),
        ("my", r"(\d\d?)[-/](\d{4})"),
        ("yq", r"(\d{4})[- :]?q([1-4])"),
        ("qy", r"q([1-4])[- /]?(\d{4})"),
        ("y", r"(\d{4}) \[yr\d{4}\]"),
        ("yw", r"(\d{4})[- ]?w([0-5]?\d)"),
        ("dmy", rf"(\d\d?){_GAP}<(\d+)>{_GAP}(\d{{4}}|\d\d)"),
        ("my", rf"<(\d+)>{_GAP}'?(\d{{4}}|\d\d)"),
        ("mdy", rf"<(\d+)>{_GAP}(\d\d?)[-/. ,]+(\d{{4}}|\d\d)"),
        ("ymd", rf"(\d{{4}}){_GAP}<(\d+)>{_GAP}(\d\d?)"),
        ("ym", rf"(\d{{4}}){_GAP}<(\d+)>"),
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
        ("y", _YEAR),
        ("serial", r"([1-6]\d{4})(?:[.,](\d+))?"),
    )
]
_Parts = tuple[str, tuple[int, ...], float]


def plain_date(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().strip(" '")


def seconds_of(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


# The files of a set share their dates.
@lru_cache(maxsize=1 << 15)
def _split(cell: str, numeric: bool) -> _Parts | None:
    """The order of a date's numbers, the numbers, and the seconds since midnight."""
    if not 4 <= len(cell) <= 70:
        return None
    text, seconds = plain_date(cell), 0.0
    if len(text) > 12 and not re.search(r"[^\W\d_]{3}", text):
        text = _DIGIT_CLOCK.sub(lambda clock: f" {clock[1]}:{clock[2]}:{clock[3] or '00'}", text)
    if clock := CLOCK.search(text):
        seconds, numeric = seconds_of(clock), True
        text = re.sub(r"( at|t)?[ ,:_-]*$", "", text[: clock.start()])
    text = _EXTRA.sub("", text)
    for attempt in (text, _WEEKDAY.sub("", text)):
        attempt = _WORD.sub(lambda word: f"<{_MONTH.get(word[0], '')}>", attempt)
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
    orders = [order for order, _, _ in parts]
    if "epoch" in orders:
        # Now and then a Unix time has the digits of a date and an hour.
        parts = [_epoch(cell) or split for cell, split in zip(cells, parts, strict=True)]
    if "y" in orders and len(set(orders)) > 1:
        raise _not_a_date(where(orders.index("y")), cells[orders.index("y")])
    order = "dmy"
    if "dm" in orders:
        order = _day_order(parts, dayfirst, cells, where)
        if order != "ymd":
            report.detect("dayfirst", order == "dmy")
        words = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
        report.say("detected", f"Dates were read as {words[order]}.")
    if "serial" in orders:
        report.say("converted", "Dates were read as spreadsheet day numbers, counted from 1900.")
    if "epoch" in orders:
        report.say("converted", "Unix times were read as dates and times in UTC.")
    days = _assemble(parts, order)
    if days.hasnans:
        i = int(days.isna().argmax())
        raise _not_a_date(where(i), cells[i])
    return later(days, np.array([seconds for _, _, seconds in parts]))


def later(times: pd.DatetimeIndex, seconds: np.ndarray) -> pd.DatetimeIndex:
    return times + np.round(seconds * 1e6).astype("int64").astype("timedelta64[us]")


def _not_a_date(place: str, cell: str) -> InputError:
    cause = f"{excerpt(cell)!r} is not a date" if cell else "the date is missing"
    return InputError(f"{place}: {cause}. Write it like 2024-01-31, or remove the row.")


def _assemble(parts: list[_Parts], open_order: str) -> pd.DatetimeIndex:
    """NaT where there is no such day. A week, month, quarter or year gives its last day."""
    latest = pd.Timestamp.now().year + 1
    texts, periods = [], []
    for order, numbers, _ in parts:
        periods.append(order in ("y", "ym", "my", "yq", "qy"))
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
            texts.append(f"{year:04}-{at.get('m', 3 * at.get('q', 4)):02}-{at.get('d', 1):02}")
    days = pd.to_datetime(texts, format="ISO8601", errors="coerce").as_unit("us")
    return days.where(~np.array(periods), days + pd.offsets.MonthEnd(0))


def _day_order(
    parts: list[_Parts], dayfirst: bool | None, cells: Sequence[str], where: Callable[[int], str]
) -> str:
    if dayfirst is not None:
        return "dmy" if dayfirst else "mdy"
    read = {order: _assemble(parts, order) for order in ("dmy", "mdy", "ymd")}
    in_order = [
        order
        for order, days in read.items()
        if days.is_monotonic_increasing or days.is_monotonic_decreasing
    ]
    open_rows = [i for i, (order, _, _) in enumerate(parts) if order == "dm"]
    if in_order == ["ymd"]:
        return "ymd"
    day, month = read["dmy"], read["mdy"]
    if day.hasnans or month.hasnans or day.equals(month):
        return "dmy" if day.isna().sum() <= month.isna().sum() else "mdy"
    # 1/1, 2/1, ... 12/1 year after year are months, not the first twelve days of each January.
    for order, one, other in (("dmy", day, month), ("mdy", month, day)):
        if _unevenness(one) < 2.5 and _unevenness(other) > 20:
            return order
    i = next(i for i in open_rows if day[i] != month[i])
    raise AmbiguousInput(
        f"{where(i)}: {cells[i]!r} could be {day[i].day} {day[i].month_name()} or "
        f"{month[i].day} {month[i].month_name()}, and no other date settles it.",
        "dayfirst",
    )


def _unevenness(days: pd.DatetimeIndex) -> float:
    steps = np.diff(np.unique(days.asi8))
    return float(steps.max() / steps.min()) if len(steps) > 1 else 5.0
