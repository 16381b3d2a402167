"""Tables with a column for each series, and their transposes."""

from functools import cache

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.bars import MOST_FIELDS, find_bars
from factorscope.core._reading.arranging.bookkeeping import bookkeeping
from factorscope.core._reading.arranging.clock import in_order
from factorscope.core._reading.arranging.fields import OR_SERIES, Chooser, are_fields
from factorscope.core._reading.arranging.headings import Column, Grid, crossed_names, find_grid
from factorscope.core._reading.arranging.long import one_field
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.part import Part
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    CODE_ROWS,
    AmbiguousInput,
    Options,
    Report,
    key,
)


def from_wide(outline: Outline, options: Options, chooser: Chooser, report: Report) -> Part:
    table, columns = outline.table, numeric_columns(outline)
    texts = [j for j in set(outline.columns) - set(columns) if table.holds_text(j)]
    report.count("dropped", "Dropped {n} column(s) of text.", map(table.label, sorted(texts)))
    if not columns:
        raise table.no_numbers()
    names, field = _series(outline, columns, options, chooser)
    codes = next((row for row in table.levels if key(row[0]) in CODE_ROWS), None)
    options.limits.check_panel(table.file, len(table), len(names))
    read = _numbers(table, list(names), options, report)
    index = outline.times.labels if outline.times else pd.RangeIndex(1, len(table) + 1)
    if field is None and codes is None:
        stray = bookkeeping(table, read, index)
        text = "Dropped {n} column(s) of row numbers, volumes or calendar parts."
        report.count("dropped", text, map(table.label, stray))
        read = {j: values for j, values in read.items() if j not in stray}
        if not read:
            raise InputError(f"{table.file}: it holds no series. Choose prices or returns.")
    report.assign(table.places(read), "value")
    values = pd.DataFrame(np.array([*read.values()]).T, index, [names[j] for j in read], copy=False)
    values = in_order(values, table, table.file, report)
    return Part.of(table, values, field, codes and [codes[j] for j in read])


def numeric_columns(outline: Outline) -> list[int]:
    """Without text, and without the empty columns that margins and trailing separators leave."""
    table = outline.table
    columns = [j for j in outline.columns if table.names[j] or table.sample(j)]
    return [j for j in columns if not (table.is_text(j) and table.holds_text(j))]


def in_time(outline: Outline, j: int) -> np.ndarray:
    """A column's values, oldest first."""
    values = outline.table.floats(j)
    return values[outline.times.labels.argsort(kind="stable")] if outline.times else values


def _series(
    outline: Outline, columns: list[int], options: Options, chooser: Chooser
) -> tuple[dict[int, str], str | None]:
    """The columns that are series, with their names, and their field if the table has several."""
    table, wanted = outline.table, options.field
    rows = [[row[j] for j in columns] for row in (table.names, *table.levels)]
    labels = [table.label(j) for j in columns]
    column = cache(lambda i: in_time(outline, columns[i]))
    all_series = options.layout == "wide"
    # The Data page names a field by one of its columns.
    at = table.find(wanted) if wanted is not None else None
    found = find_grid(rows, column, wanted, all_series and at is None)
    if found is None:
        named = are_fields(rows[0]) or at in columns
        if named or outline.fields or (not all_series and _are_bars(table, column, labels)):
            if len(set(labels)) < len(labels) and named:
                raise InputError(
                    f"{table.file}: fields such as {labels[0]!r} repeat with no ticker above them. "
                    "Add a header row of tickers."
                )
            found = Grid([outline.title] * len(labels), labels), "" if named else OR_SERIES
    if found is None:
        levels = [row for row in table.levels if any(row[1:]) and key(row[0]) not in CODE_ROWS]
        names = crossed_names(rows)
        others = [" ".join(row[:6]).strip() for row in levels if names is rows[0]]
        text = "Passed over {n} further header row(s) in naming the series."
        chooser.report.count("detected", text, others)
        if names == [""]:
            names = [outline.title]
        return {
            j: name or label for j, name, label in zip(columns, names, labels, strict=True)
        }, None
    grid, hint = found
    if at in columns and at is not None and wanted not in grid.fields:
        wanted = grid.fields[columns.index(at)]
    # An adjusted close that is empty gives way to the close.
    filled = {
        field for j, field in zip(columns, grid.fields, strict=True) if table.holds_numbers(j)
    }
    kept = [i for i, field in enumerate(grid.fields) if field in filled or not filled]
    grid = Grid([grid.tickers[i] for i in kept], [grid.fields[i] for i in kept])
    picked, field = grid.pick(table.file, lambda i: column(kept[i]), chooser, hint, wanted)
    return {columns[kept[i]]: ticker for i, ticker in picked.items()}, field


def _are_bars(table: Table, column: Column, labels: list[str]) -> bool:
    bars = find_bars([*map(column, range(len(labels)))]) if len(labels) <= MOST_FIELDS else None
    if bars is None or not bars.sure:
        return False
    if bars.strangers > 2:
        closes = [labels[i] for i in bars.closes]
        raise AmbiguousInput(
            f"{table.file}: {closes[0]!r} behaves as the close of an open, a high and a low, but "
            f"{bars.strangers} other columns move on their own.{OR_SERIES}",
            "field",
            [*dict.fromkeys([*closes, *labels])],
        )
    return True


def _numbers(
    table: Table, columns: list[int], options: Options, report: Report
) -> dict[int, np.ndarray]:
    read = {j: table.numbers(j, options.percent, report) for j in columns}
    words = [table.label(j) for j, values in read.items() if values is None]
    report.count("dropped", "Dropped {n} column(s) of text.", words)
    if len(words) == len(read):
        raise table.no_numbers()
    return {j: values for j, values in read.items() if values is not None}


def from_transposed(outline: Outline, options: Options, chooser: Chooser, report: Report) -> Part:
    table, key = outline.table, outline.key
    options.limits.check_panel(table.file, len(outline.columns), len(table))
    read = _numbers(table, outline.columns, options, report)
    report.assign(table.places(read), "value")
    index: pd.Index = pd.RangeIndex(1, len(read) + 1)
    if outline.times:
        index = outline.times.labels[[j in read for j in outline.columns]]
    rows = [[""] * len(table)]
    if key:
        labels = (table.labels(j) for j in (key.column, key.second) if j is not None)
        rows = [[texts[code] for code in codes] for codes, texts in labels]
    names = [name or f"Row {i}" for i, name in enumerate(rows[0], 1)]
    values = in_order(
        pd.DataFrame(np.array([*read.values()]), index, names), None, table.file, report
    )
    if len(rows) == 1:
        return Part.of(table, values)
    return Part.of(table, *one_field(table.file, values, rows, options, chooser))
