"""Choosing one field, such as the adjusted close, where a table has several for each ticker."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from factorscope.core._data.options import AmbiguousInput
from factorscope.core._data.report import Report
from factorscope.core._data.sources import stem
from factorscope.core._data.table import Table
from factorscope.core._data.vocabulary import FIELDS, VALUE_FIELDS, field_key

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
        cause = "any of these could be the values" if wanted is None else f"{wanted!r} is not among"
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
    for tickers, fields in _readings(table, columns, wanted):
        chosen = choose_field(table.file, fields, wanted, report)
        triples = list(zip(columns, tickers, fields, strict=True))
        picked = {j: ticker for j, ticker, name in triples if name == chosen}
        lacking = [t for t in dict.fromkeys(tickers) if t not in picked.values()]
        report.count("dropped", f"Dropped {{n}} ticker(s) with no {chosen!r}.", lacking)
        return picked, chosen
    others = [cell for row in table.levels if any(row[1:]) for cell in [" ".join(row[:6]).strip()]]
    report.count("detected", "Passed over {n} further header row(s) in naming the series.", others)
    if len(columns) == 1 and not table.names[columns[0]]:
        return {columns[0]: stem(table.file)}, None
    return {j: table.label(j) for j in columns}, None


def _readings(
    table: Table, columns: list[int], wanted: str | None
) -> Iterator[tuple[list[str], list[str]]]:
    """Ways to read the header as a ticker and a field for each column, the likeliest first."""
    names = [table.names[j] for j in columns]
    # A merged cell names the columns to its right too.
    rows = [
        list(accumulate((row[j] for j in columns), lambda left, cell: cell or left))
        for row in (table.names, *table.levels)
    ]
    for fields in filter(_are_fields, rows):
        for tickers in rows:
            if tickers is fields or not all(tickers):
                continue
            pairs = set(zip(tickers, fields, strict=True))
            everywhere = Counter(name for _, name in pairs).most_common(1)[0][1]
            if len(pairs) == len(columns) and everywhere == len(set(tickers)):
                yield tickers, fields
    for pattern in _JOINED:
        found = [match for name in names[:1] if (match := pattern.fullmatch(name))] and [
            match for name in names if (match := pattern.fullmatch(name))
        ]
        if found and len(found) == len(names):
            yield [match["ticker"] for match in found], [match["field"] for match in found]
    if _are_fields(names) or (wanted is not None and len(names) < 20 and wanted in names):
        if len(set(names)) == len(names):
            yield [stem(table.file)] * len(names), names


def _are_fields(names: list[str]) -> bool:
    """LOW and OPEN are tickers too, so it takes a value field and half of the names."""
    keys = {name: field_key(name) for name in set(names)}
    known = sum(keys[name] in FIELDS for name in names)
    return known >= len(names) / 2 and not set(keys.values()).isdisjoint(VALUE_FIELDS)
