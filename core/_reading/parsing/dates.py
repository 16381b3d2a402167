"""Dates as people write them."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.terms import AmbiguousInput, Report, excerpt

# English, German, French, Spanish, Italian, Portuguese and Dutch, by their first letters.
_MONTH_STARTS = (
    "jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei",
    "jun|juin|giu", "jul|juil|lug", "aug|aoû|aou|ago", "sep|set", "oct|okt|ott|out", "nov",
    "dec|déc|dez|dic",
)  # fmt: skip
_MONTH = re.compile("|".join(rf"((?:{start})[^\W\d]{{0,7}})" for start in _MONTH_STARTS))
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b| de(?= )")
_CLOCK = re.compile(
    r"[t ,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:[a-z]{1,4})?(?:[-+]\d\d:?\d*)?$"
)
_GAP = r"[-/. ,]*"
# Each spelling gives its order and up to three numbers. "dm" may be either way round.
_SPELLINGS = [
    (order, re.compile(pattern))
    for order, pattern in (
        ("ymd", r"(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[.日일]?"),
        ("dm", r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)"),
        ("ym", r"(\d{4})[-/:m年](\d\d?)月?"),
        ("my", r"(\d\d?)[-/](\d{4})"),
        ("yq", r"(\d{4})[- :]?q([1-4])"),
        ("qy", r"q([1-4])[- /]?(\d{4})"),
        ("dmy", rf"(\d\d?){_GAP}<(\d+)>{_GAP}(\d{{4}}|\d\d)"),
        ("my", rf"<(\d+)>{_GAP}(\d{{4}}|\d\d)"),
        ("mdy", rf"<(\d+)>{_GAP}(\d\d?)[-/. ,]+(\d{{4}}|\d\d)"),
        ("ymd", rf"(\d{{4}}){_GAP}<(\d+)>{_GAP}(\d\d?)"),
        ("ym", rf"(\d{{4}}){_GAP}<(\d+)>"),
    )
]
_YEAR = r"(1[6-9]\d\d|2[01]\d\d)"
_NUMERIC = [
    (order, re.compile(pattern + r"(?:[.,]0)?"))
    for order, pattern in (
        ("ymd", _YEAR + r"([01]\d)([0-3]\d)"),
        ("ym", _YEAR + r"\.?(0[1-9]|1[0-2])"),
        ("y", _YEAR),
        ("serial", r"([1-6]\d{4})(?:[.,](\d+))?"),
        ("epoch", r"(\d{9,10})(?:000){0,3}"),
    )
]
_Parts = tuple[str, tuple[int, ...], float]


def _split(cell: str, numeric: bool) -> _Parts | None:
    """The order of a date's numbers, the numbers, and the seconds since midnight."""
    if not 4 <= len(cell) <= 60:
        return None
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", cell).lower().strip(" '"))
    seconds = 0.0
    # The zone is dropped, not converted: a close in Tokyo belongs to Tokyo's date.
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        seconds = 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)
        text = text[: clock.start()]
    text = _MONTH.sub(lambda month: f"<{month.lastindex}>", text)
    for order, pattern in _SPELLINGS + _NUMERIC if numeric else _SPELLINGS:
        if found := pattern.fullmatch(text):
            if order == "serial":
                return order, (int(found[1]),), round(float(f"0.{found[2] or 0}") * 86400)
            return order, tuple(map(int, found.groups())), seconds
    return None


def is_date(cell: str, numeric: bool = False) -> bool:
    """With `numeric`, also 20240131, 202401, 2024, spreadsheet serials and Unix times."""
    return _split(cell, numeric) is not None


def parse_dates(
    cells: Sequence[str], dayfirst: bool | None, where: Callable[[int], str], report: Report
) -> pd.DatetimeIndex:
    """Dates without a zone. `where` names the file and line of a cell, by its position."""
    if all(len(cell) == 10 for cell in cells):
        plain = pd.to_datetime(cells, format="%Y-%m-%d", errors="coerce")
        if not plain.hasnans:
            return plain.as_unit("us")
    parts = []
    for i, cell in enumerate(cells):
        if (split := _split(cell, numeric=True)) is None:
            raise _not_a_date(where(i), cell)
        parts.append(split)
    orders = [order for order, _, _ in parts]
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
    days = _assemble(parts, order)
    if days.hasnans:
        i = int(days.isna().argmax())
        raise _not_a_date(where(i), cells[i])
    return days + pd.to_timedelta([seconds for _, _, seconds in parts], unit="s").as_unit("us")


def _not_a_date(place: str, cell: str) -> InputError:
    cause = f"{excerpt(cell)!r} is not a date" if cell else "the date is missing"
    return InputError(f"{place}: {cause}. Write it like 2024-01-31, or remove the row.")


def _assemble(parts: list[_Parts], open_order: str) -> pd.DatetimeIndex:
    """Midnights, NaT where there is no such day. A month, quarter or year gives its last day."""
    latest = pd.Timestamp.now().year + 1
    texts, periods = [], []
    for order, numbers, _ in parts:
        if order in ("serial", "epoch"):
            day = np.datetime64("1899-12-30") + np.timedelta64(numbers[0], "D")
            texts.append(str(day if order == "serial" else np.datetime64(numbers[0], "s")))
            periods.append(False)
            continue
        at = dict(zip(open_order if order == "dm" else order, numbers, strict=True))
        year = at["y"] if at["y"] > 99 else latest - (latest - at["y"]) % 100
        texts.append(f"{year:04}-{at.get('m', 3 * at.get('q', 4)):02}-{at.get('d', 1):02}")
        periods.append("d" not in at)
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
