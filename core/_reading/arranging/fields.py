"""Choosing one field, such as the adjusted close, where a table has several for each ticker."""

import re
from collections import Counter
from itertools import islice, permutations

from factorscope.core._base import InputError
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    CODE_ROWS,
    FIELDS,
    VALUE_FIELDS,
    AmbiguousInput,
    Report,
    field_key,
    key,
)

_FIELD = r"adj[ ._]?close|adjusted|close|open|high|low|volume"
_JOINED = [
    re.compile(rf"(?P<ticker>.+?)[ ._:]+(?P<field>{_FIELD})", re.IGNORECASE),
    re.compile(rf"(?P<field>{_FIELD})[ ._:]+(?P<ticker>.+)", re.IGNORECASE),
]


def choose_field(file: str, fields: list[str], wanted: str | None, report: Report) -> str:
    fields = list(dict.fromkeys(fields))
    by_key = {field_key(name): name for name in reversed(fields)}
    if wanted is not None:
        chosen = wanted if wanted in fields else by_key.get(field_key(wanted))
    elif len(fields) == 1:
        chosen = fields[0]
    else:
        chosen = next((by_key[name] for name in VALUE_FIELDS if name in by_key), None)
    if chosen is None:
        cause = (
            "any of these could be the values" if wanted is None else f"it has no {wanted!r}, only"
        )
        raise AmbiguousInput(f"{file}: {cause}: {', '.join(fields[:20])}.", "field", fields)
    report.detect("field", chosen)
    known = report.choices.get("field", fields)
    report.choices["field"] = tuple(name for name in known if field_key(name) in by_key)
    if len(fields) > 1:
        text = f"Took the values from {chosen!r} in {{n}} file(s), and left the other columns."
        report.count("detected", text, [file])
    return chosen


def series_columns(
    table: Table, columns: list[int], wanted: str | None, report: Report
) -> tuple[dict[int, str], str | None]:
    """The columns of a wide table that are series, with their names, and the field if any."""
    if reading := _tickers_and_fields(table, columns, wanted):
        tickers, fields = reading
        triples = list(zip(columns, tickers, fields, strict=True))
        filled = [name for j, _, name in triples if table.holds_numbers(j)]
        chosen = choose_field(table.file, filled or fields, wanted, report)
        picked = {j: ticker for j, ticker, name in triples if name == chosen}
        lacking = [t for t in dict.fromkeys(tickers) if t not in picked.values()]
        report.count("dropped", f"Dropped {{n}} ticker(s) with no {chosen!r}.", lacking)
        return picked, chosen
    levels = [row for row in table.levels if any(row[1:]) and key(row[0]) not in CODE_ROWS]
    others = [" ".join(row[:6]).strip() for row in levels]
    report.count("detected", "Passed over {n} further header row(s) in naming the series.", others)
    if len(columns) == 1 and not table.names[columns[0]]:
        return {columns[0]: stem(table.file)}, None
    return {j: table.label(j) for j in columns}, None


def _tickers_and_fields(
    table: Table, columns: list[int], wanted: str | None
) -> tuple[list[str], list[str]] | None:
    """A ticker and a field for each column, if the header can be read that way."""
    rows = [[row[j] for j in columns] for row in (table.names, *table.levels)]
    names = rows[0]
    for field_row, ticker_row in permutations(rows[:4], 2):
        fields, tickers = _unmerged(field_row), _unmerged(ticker_row)
        # One word above a file's fields is a caption, unless it is written over each of them.
        if not _are_fields(fields) or not (all(ticker_row) or len(set(tickers)) > 1):
            continue
        distinct = len(set(zip(tickers, fields, strict=True))) == len(columns)
        if distinct and all(tickers) and max(Counter(fields).values()) == len(set(tickers)):
            return tickers, fields
    for pattern in _JOINED:
        if all(map(pattern.fullmatch, names)) and not _are_fields(names):
            found = [match for name in names if (match := pattern.fullmatch(name))]
            return [match["ticker"] for match in found], [match["field"] for match in found]
    if not (_are_fields(names) or wanted in names):
        return None
    if len(set(names)) < len(names):
        raise InputError(
            f"{table.file}: fields such as {names[0]!r} repeat with no ticker above them. Add a "
            "header row of tickers."
        )
    return [stem(table.file)] * len(names), names


def _unmerged(cells: list[str]) -> list[str]:
    """A merged cell names the columns to its right too."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]


def _are_fields(names: list[str]) -> bool:
    """LOW, OPEN and NAV are tickers too, so it takes a value field and half of the names."""
    keys = [field_key(name) for name in islice(dict.fromkeys(names), 40)]
    known = sum(name in FIELDS for name in keys)
    values = set(keys).intersection(VALUE_FIELDS)
    if values <= {"nav", "ret"} and known < len(keys):
        return False
    return known >= len(keys) / 2 and bool(values)
