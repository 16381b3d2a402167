"""Tables as offices print them, rewritten so that a column holds plain dates, labels or numbers."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._reading.options import LABELS, Options
from factorscope.core._reading.parsing.dates import MONTH_NUMBERS, date_spelling, fractional_years
from factorscope.core._reading.parsing.numerals import is_missing, is_number, parse_numbers
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import key, means, names_a_maturity, names_dates

_FIRST = 3  # A time with no telling name stands among the first columns.
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d([.,]\d+)?")
_GROUPED = re.compile(r"\d{1,3}([,. '’])\d{3}(\1\d{3})+")  # 20,240,131, as a spreadsheet shows it.
_MEASURED = re.compile(r"-?\d[\d.,]*[.,]\d+( [^\W\d_][\w/]*)")
_WITH_DECIMALS = 0.8  # Of the cells. Labels such as 5 kg or 100 g are mostly whole.
_MONTHS = {"ym": 1, "my": 1, "yq": 3, "qy": 3, "yh": 6, "y": 12}  # In a period, by its spelling.
# Likewise by the BLS's codes, which stand beside their year. M13 and Q05 are the year's mean.
_BLS = {f"M{n:02}": 1 for n in range(1, 13)} | {f"Q0{n}": 3 for n in range(1, 5)}
_BLS |= {"M13": 12, "Q05": 12}


def rewritten(table: Table, options: Options, report: Report) -> Table:
    if "\\" in table.names[0] and "," in table.names[0] and not table.levels:
        table = _unpacked(table)
    if options.layout != "wide" and len(table.names) <= 12 + LABELS:
        table = _by_period(table, report)
    for j, name in enumerate(table.names):
        if j < _FIRST or (j < LABELS and names_dates(name)):
            table = _plain_dates(table, j, report)
        if table.is_text(j):
            table = _finest(table, j, report) if j == 0 or names_dates(name) else table
            table = _without_unit(table, j, report)
    return _without(table, options.missing) if options.missing else table


def _unpacked(table: Table) -> Table:
    """Eurostat packs a row's labels into one cell, under a heading like unit,geo\\TIME_PERIOD."""
    labels = table.names[0].partition("\\")[0].split(",")
    packed = pc.split_pattern(table.columns[0].cast(pa.string()), ",")
    if pc.list_value_length(packed).unique().to_pylist() != [len(labels)]:
        return table
    parts = [pc.list_element(packed, j) for j in range(len(labels))]
    return replace(table, names=[*labels, *table.names[1:]], columns=[*parts, *table.columns[1:]])


def _by_period(table: Table, report: Report) -> Table:
    """A row a year, with its months or quarters across it, as a row a period."""
    across = {j: f"{n:02}" for j, x in enumerate(table.names) if (n := MONTH_NUMBERS.get(key(x)))}
    if [*across.values()] != [f"{n:02}" for n in range(1, 13)]:
        across = {j: x for j, x in enumerate(table.names) if date_spelling(f"2000-{x}") == "yq"}
        # Beside a year alone, Q1 to Q4 may be the quartiles of a sort.
        if len(across) != 4 or (min(across) < 2 and len(across[min(across)]) <= 2):
            return table
    first = min(across)
    years = [j for j in range(first) if {*map(date_spelling, table.sample(j))} == {"y"}]
    if not years:
        return table
    report.note(
        "periods_across", [table.label(j) for j in table.positions[first:] if j not in across]
    )
    dates = pa.array(f"{year[:4]}-{x}" for year in table.cells(years[0]) for x in across.values())
    long = table.take(np.arange(len(table)).repeat(len(across))).with_column(years[0], dates)
    marks = {j: "." if table.is_text(j) else table.decimal for j in across}
    cells = [[cell.replace(".", mark) for cell in table.cells(j)] for j, mark in marks.items()]
    columns = [*long.columns[:first], pa.array(np.ravel(cells, "F"))]
    return replace(long, names=[*table.names[:first], "Value"], columns=columns, levels=[])


def _plain_dates(table: Table, j: int, report: Report) -> Table:
    """With dates in place of years that have a fraction, or of dates with thousands marks."""
    cells = table.sample(j)
    years = all(map(_YEAR.fullmatch, cells)) and not all(map(str.isdecimal, cells))
    if years and (ends := fractional_years(table.floats(j))) is not None:
        report.note("fractional_years", example=cells[1])
        return table.with_column(j, pa.array(list(ends.astype(str))))
    if cells and names_dates(table.names[j]) and all(map(_GROUPED.fullmatch, cells)):
        return table.with_column(j, pc.replace_substring_regex(table.columns[j], r"[\pZ,.'’]", ""))
    return table


def _finest(table: Table, j: int, report: Report) -> Table:
    """Offices give the same series by year, quarter and month. The shortest periods are kept."""
    known = _MONTHS | _BLS if names_dates(table.names[j]) else _MONTHS
    if not any((date_spelling(c) or c) in known and not is_number(c) for c in table.sample(j)):
        return table
    codes, cells = table.labels(j)
    months = np.array([known.get(date_spelling(cell) or cell, 0) for cell in cells])[codes]
    # One odd row is more likely a slip.
    if not months.all() or (coarser := months > months.min()).sum() < 2:
        return table
    finest = table.take(np.flatnonzero(~coarser))
    for i in filter(table.holds_text, table.positions):
        # A series that comes only by year must not be lost.
        free = i == j or means(table.names[i], "frequency", "status")
        if not free and len(finest.labels(i)[1]) < len(table.labels(i)[1]):
            return table
    report.note("coarser_rows", n=int(coarser.sum()))
    return finest


def _without_unit(table: Table, j: int, report: Report) -> Table:
    """Readings that are each followed by one and the same unit, as in 12.5 kg."""
    cells = [cell for cell in table.sample(j) if not is_missing(cell)]
    units = [found[1] for found in map(_MEASURED.fullmatch, cells) if found]
    alike = len(set(units)) == 1 and len(units) > _WITH_DECIMALS * len(cells)
    if not alike or is_number(cells[0]) or names_a_maturity(cells[0]):
        return table
    report.note("unit", [table.label(j)], unit=units[0].strip())
    return table.with_column(j, pc.replace_substring(table.columns[j], units[0], ""))


def _without(table: Table, marks: tuple[str, ...]) -> Table:
    """With no value where a column of numbers has one of the user's marks."""
    texts, columns = pa.array(marks, pa.string()), [*table.columns]
    numbers = pa.array(parse_numbers(texts, table.decimal).values)
    for j in filter(table.holds_numbers, table.positions):
        cells = pc.utf8_trim_whitespace(columns[j]) if table.is_text(j) else columns[j]
        marked = pc.is_in(cells, texts if table.is_text(j) else numbers)
        columns[j] = pc.if_else(marked, None, columns[j])
    return replace(table, columns=columns)
