"""Tables with a column for each series, and their transposes."""

from functools import cache

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.bookkeeping import bookkeeping
from factorscope.core._reading.arranging.clock import in_order
from factorscope.core._reading.arranging.fields import Chooser
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.part import Part
from factorscope.core._reading.arranging.picking import Columns, pick, pick_from_frame
from factorscope.core._reading.arranging.splits import split_adjusted
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    CODE_ROWS,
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
    names, field = _series(outline, columns, chooser)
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
    elif len(read) == 1:
        read = {j: split_adjusted(table, j, values, report) for j, values in read.items()}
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
    outline: Outline, columns: list[int], chooser: Chooser
) -> tuple[dict[int, str], str | None]:
    table = outline.table
    levels = [row for row in table.levels if any(row[1:]) and key(row[0]) not in CODE_ROWS]
    rows = [[table.label(j) for j in columns], *([row[j] for j in columns] for row in levels)]
    if levels:
        # A blank in one of several header rows is part of a merged cell.
        rows[0] = [table.names[j] for j in columns]
    values = cache(lambda i: in_time(outline, columns[i]))
    # The Data page names a field by one of its columns.
    at = None if chooser.wanted is None else table.find(chooser.wanted)
    found = Columns(table.file, outline.title, rows, values, outline.fields)
    names, field = pick(found, chooser, columns.index(at) if at in columns else None)
    if field is None:
        others = [" ".join(row[:6]).strip() for row in levels if [*names.values()] == rows[0]]
        text = "Passed over {n} further header row(s) in naming the series."
        chooser.report.count("detected", text, others)
        if len(columns) == 1 and not table.names[columns[0]]:
            return {columns[0]: outline.title}, None
    return {columns[i]: name or table.label(columns[i]) for i, name in names.items()}, field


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
    header = [names, *rows[1:]]
    return Part.of(table, *pick_from_frame(table.file, outline.title, values, header, chooser))
