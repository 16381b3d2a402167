"""From a wide, long or transposed table to one row a date and one column a series."""

import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._data.blocks import dates_across, is_word, numeric_dates
from factorscope.core._data.dates import is_date, parse_dates
from factorscope.core._data.fields import choose_field, series_columns
from factorscope.core._data.numerals import is_number
from factorscope.core._data.options import REMEDIES, Options
from factorscope.core._data.parsing import CODE_ROWS
from factorscope.core._data.report import Report, row_name
from factorscope.core._data.table import Table
from factorscope.core._data.timeline import find_dates, in_order, without_times
from factorscope.core._data.vocabulary import TICKERS, key
from factorscope.core._errors import InputError


@dataclass(frozen=True, eq=False)
class Panel:
    """A file's numbers by date and series, with the field they came from and any FRED codes."""

    values: pd.DataFrame
    field: str | None = None
    codes: list[str] | None = None


def arrange(table: Table, options: Options, report: Report) -> Panel:
    layout = options.layout
    if layout == "transposed" or (layout is None and _is_transposed(table)):
        layout, panel = "transposed", _transposed(table, options, report)
    else:
        dates, used = find_dates(table, options.dayfirst, report)
        columns = [j for j in range(len(table.names)) if j not in used]
        tickers = None if layout == "wide" else _ticker_column(table, columns, dates, layout)
        if tickers is not None and dates is not None:
            columns.remove(tickers)
            layout, panel = "long", _long(table, dates, tickers, columns, options, report)
        elif layout == "long":
            raise InputError(
                f"{table.file}: a long table needs columns of dates, tickers and values. "
                + REMEDIES["layout"]
            )
        else:
            layout, panel = "wide", _wide(table, dates, columns, options, report)
    report.detect("layout", layout)
    if not isinstance(panel.values.index, pd.DatetimeIndex):
        report.say(
            "detected", "There are no dates, so rows are numbered and taken as oldest first."
        )
        return panel
    values = in_order(panel.values, table if layout == "wide" else None, table.file, report)
    return Panel(without_times(values, report), panel.field, panel.codes)


def _is_transposed(table: Table) -> bool:
    if dates_across(table.names):
        return True
    # Numbers across the top may be tickers, so the rows must be named by words.
    first = table.sample(0) if table.is_text(0) else []
    return bool(first) and all(map(is_word, first)) and numeric_dates(table.names[1:])


def _no_numbers(table: Table) -> InputError:
    return InputError(
        f"{table.file}: no column holds numbers. Choose a table of prices or returns, and check "
        "that every row uses the same separator."
    )


def _numeric(
    table: Table, columns: list[int], options: Options, report: Report
) -> dict[int, np.ndarray]:
    read = {j: table.numbers(j, options.percent, report) for j in columns}
    words = [table.label(j) for j, values in read.items() if values is None]
    report.count("dropped", "Dropped {n} column(s) of text.", words)
    if len(words) == len(read):
        raise _no_numbers(table)
    return {j: values for j, values in read.items() if values is not None}


def _holds_numbers(table: Table, j: int) -> bool:
    if not table.is_text(j):
        return table.columns[j].null_count < len(table)
    cells = table.sample(j)
    return sum(map(is_number, cells)) > sum(map(is_word, cells))


def _wide(
    table: Table,
    dates: pd.DatetimeIndex | None,
    columns: list[int],
    options: Options,
    report: Report,
) -> Panel:
    # Margins and trailing separators leave columns with neither a name nor a value.
    columns = [j for j in columns if table.names[j] or table.sample(j)]
    texts = [j for j in columns if table.is_text(j) and not _holds_numbers(table, j)]
    texts = [
        j for j in texts if any(map(is_word, cells := table.sample(j))) or any(map(is_date, cells))
    ]
    report.count("dropped", "Dropped {n} column(s) of text.", map(table.label, texts))
    columns = [j for j in columns if j not in texts]
    if not columns:
        raise _no_numbers(table)
    names, field = series_columns(table, columns, options.field, report)
    options.limits.check_panel(table.file, len(table), len(names))
    read = _numeric(table, list(names), options, report)
    index = pd.RangeIndex(1, len(table) + 1) if dates is None else dates
    values = pd.DataFrame(
        np.array(list(read.values())).T, index, [names[j] for j in read], copy=False
    )
    codes = next((row for row in table.levels if key(row[0]) in CODE_ROWS), None)
    return Panel(values, field, codes and [codes[j] for j in read])


def _transposed(table: Table, options: Options, report: Report) -> Panel:
    everything = range(len(table.names))
    dated = [j for j in everything if is_date(table.names[j], numeric=True)]
    texts = [j for j in everything if table.is_text(j) and j not in dated]
    labels = [j for j in texts if key(table.names[j]) in TICKERS or not _holds_numbers(table, j)]
    labels = [j for j in labels if table.sample(j)] or (texts[:1] if dated else [])
    labels.sort(key=lambda j: (*TICKERS, key(table.names[j])).index(key(table.names[j])))
    columns = dated or [j for j in everything if j not in labels]
    others = (
        [j for j in everything if j not in {*labels[:1], *columns} and table.names[j]]
        if len(columns) + 1 < len(everything)
        else []
    )
    report.count("dropped", "Dropped {n} column(s) with no date above.", map(table.label, others))
    options.limits.check_panel(table.file, len(columns), len(table))
    read = _numeric(table, columns, options, report)
    names = [""] * len(table)
    if labels:
        codes, spellings = table.labels(labels[0])
        names = [spellings[code] for code in codes]
    index: pd.Index = pd.RangeIndex(1, len(read) + 1)
    if dated:
        cells = [table.names[j] for j in read]
        index = parse_dates(cells, options.dayfirst, lambda _: f"{table.file}, header", report)
    report.say("detected", "Each row of the file was taken as a series.")
    names = [name or f"Row {i}" for i, name in enumerate(names, 1)]
    return Panel(pd.DataFrame(np.array(list(read.values())), index, names))


def _ticker_column(
    table: Table, columns: list[int], dates: pd.DatetimeIndex | None, layout: str | None
) -> int | None:
    if dates is None or len(columns) < 2:
        return None
    repeats = layout == "long" or dates.nunique() < 0.75 * len(dates)
    keys = {key(table.names[j]): j for j in reversed(columns)}
    for j in (keys[name] for name in TICKERS if name in keys):
        if repeats or (not _holds_numbers(table, j) and _names_one_ticker(table, j, columns)):
            return j
    if not repeats:
        return None
    words = [j for j in columns if table.is_text(j) and any(map(is_word, table.sample(j)))]
    fallback = columns[0] if layout == "long" else None
    return max(words, key=lambda j: len(table.columns[j].unique()), default=fallback)


def _names_one_ticker(table: Table, j: int, columns: list[int]) -> bool:
    """With no date repeated, a name or code may be a remark beside a wide table."""
    sure = key(table.names[j]) in TICKERS[:6] or len(columns) == 2
    return bool(table.sample(j)) and (sure or any(key(n) == "close" for n in table.names))


def _long(
    table: Table,
    dates: pd.DatetimeIndex,
    tickers: int,
    columns: list[int],
    options: Options,
    report: Report,
) -> Panel:
    fields = {table.label(j): j for j in columns if _holds_numbers(table, j)}
    # An unnamed first column beside named ones is the row counter that pandas and R write.
    if len(fields) > 1 and any(table.names) and not table.names[0]:
        fields.pop(table.label(0), None)
    if not fields:
        raise _no_numbers(table)
    field = choose_field(table.file, list(fields), options.field, report)
    (values,) = _numeric(table, [fields[field]], options, report).values()
    rows, days = pd.factorize(dates, sort=True)
    series, names = _tickers(table, tickers, rows, report)
    options.limits.check_panel(table.file, len(days), len(names))
    filled = np.flatnonzero(~np.isnan(values))
    rows, series, values = rows[filled], series[filled], values[filled]
    grid = np.full((len(days), len(names)), np.nan)
    grid[rows[::-1], series[::-1]] = values[::-1]
    if (clash := grid[rows, series] != values).any():
        i = int(clash.argmax())
        raise InputError(
            f"{table.where(filled[i])}: {names[series[i]]} appears again on "
            f"{row_name(days[rows[i]])} with another value. Keep one row for each ticker and date."
        )
    repeats = len(values) - int((~np.isnan(grid)).sum())
    report.count("dropped", "Dropped {n} repeated row(s).", [], repeats)
    report.say("detected", f"The table is long, with tickers under {table.label(tickers)!r}.")
    return Panel(pd.DataFrame(grid, days, names, copy=False), field)


def _tickers(
    table: Table, j: int, rows: np.ndarray, report: Report
) -> tuple[np.ndarray, list[str]]:
    """Each row's ticker. Spellings that differ only in form, and never share a date, are one."""
    codes, spellings = table.labels(j)
    if "" in spellings:
        row = int((codes == spellings.index("")).argmax())
        raise InputError(f"{table.where(row)}: the ticker is missing. Add it, or remove the row.")
    counts = np.bincount(codes)
    forms = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in spellings]
    for form, n in Counter(forms).items():
        if n > 1:
            group = [i for i, other in enumerate(forms) if other == form]
            days = rows[np.isin(codes, group)]
            if len(np.unique(days)) == len(days):
                usual = spellings[max(group, key=counts.__getitem__)]
                changed = [f"{spellings[i]} as {usual}" for i in group if spellings[i] != usual]
                report.count("converted", "Merged {n} other spelling(s) of a ticker.", changed)
                for i in group:
                    spellings[i] = usual
    merged, names = pd.factorize(np.array(spellings, dtype=object))
    return merged[codes], list(names)
