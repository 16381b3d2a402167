"""From a wide, long or transposed table to one row a date and one column a series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.fields import series_columns
from factorscope.core._reading.arranging.long import pivot, ticker_column
from factorscope.core._reading.arranging.time_column import find_dates, in_order, without_times
from factorscope.core._reading.parsing import (
    Table,
    dates_across,
    is_date,
    is_word,
    numeric_dates,
    parse_dates,
)
from factorscope.core._reading.terms import (
    CODE_ROWS,
    REMEDIES,
    TICKERS,
    AmbiguousInput,
    Options,
    Report,
    excerpt,
    key,
)


@dataclass(frozen=True, eq=False)
class Arranged:
    """A file's numbers by date and series, with the field they came from and any FRED codes."""

    values: pd.DataFrame
    field: str | None = None
    codes: list[str] | None = None


def arrange(table: Table, options: Options, report: Report) -> Arranged:
    layout = options.layout
    if layout == "transposed" or (layout is None and _is_transposed(table)):
        layout, panel = "transposed", _transposed(table, options, report)
    else:
        dates, used = find_dates(table, options.dayfirst, report)
        columns = [j for j in range(len(table.names)) if j not in used]
        tickers = None if layout == "wide" else ticker_column(table, columns, dates, layout)
        if tickers is not None and dates is not None:
            columns.remove(tickers)
            layout, panel = (
                "long",
                Arranged(*pivot(table, dates, tickers, columns, options, report)),
            )
        elif layout == "long":
            raise InputError(
                f"{table.file}: a long table needs columns of dates, tickers and values. "
                + REMEDIES["layout"]
            )
        else:
            if dates is None and layout is None:
                _question_row_labels(table)
            layout, panel = "wide", _wide(table, dates, columns, options, report)
    report.detect("layout", layout)
    if not isinstance(panel.values.index, pd.DatetimeIndex):
        report.say(
            "detected", "There are no dates, so rows are numbered and taken as oldest first."
        )
        return panel
    values = in_order(panel.values, table if layout == "wide" else None, table.file, report)
    return Arranged(without_times(values, report), panel.field, panel.codes)


def _is_transposed(table: Table) -> bool:
    if dates_across(table.names):
        # Futures are named by their months, with the dates down the side as usual.
        return not any(map(is_date, table.sample(0)[:3]))
    # Numbers across the top may be tickers, so the rows must be named by words.
    return _names_rows(table, 0) and numeric_dates([name for name in table.names[1:] if name])


def _names_rows(table: Table, j: int) -> bool:
    cells = table.sample(j) if table.is_text(j) else []
    return sum(map(is_word, cells)) > len(cells) / 2


def _question_row_labels(table: Table) -> None:
    """With no dates, words beside the rows may be tickers, and then the rows are not days."""
    for j in range(min(3, len(table.names))):
        if (j == 0 or key(table.names[j]) in TICKERS) and _names_rows(table, j):
            if not any(table.holds_numbers(i) for i in range(len(table.names))):
                raise table.no_numbers()
            if len(table.columns[j].unique()) < len(table) / 2:
                raise InputError(
                    f"{table.file}: {table.label(j)!r} repeats like the tickers of a long table, "
                    "but there are no dates. Add a column of dates written like 2024-01-31."
                )
            raise AmbiguousInput(
                f"{table.where(0)}: there are no dates, and {excerpt(table.sample(j)[0])!r} "
                "could name a series or a period. Write dates like 2024-01-31 if there are any.",
                "layout",
                ("wide", "transposed"),
            )


def _numeric(
    table: Table, columns: list[int], options: Options, report: Report
) -> dict[int, np.ndarray]:
    read = {j: table.numbers(j, options.percent, report) for j in columns}
    words = [table.label(j) for j, values in read.items() if values is None]
    report.count("dropped", "Dropped {n} column(s) of text.", words)
    if len(words) == len(read):
        raise table.no_numbers()
    return {j: values for j, values in read.items() if values is not None}


def _wide(
    table: Table,
    dates: pd.DatetimeIndex | None,
    columns: list[int],
    options: Options,
    report: Report,
) -> Arranged:
    # Margins and trailing separators leave columns with neither a name nor a value.
    columns = [j for j in columns if table.names[j] or table.sample(j)]
    texts = [j for j in columns if table.is_text(j) and table.holds_text(j)]
    report.count("dropped", "Dropped {n} column(s) of text.", map(table.label, texts))
    columns = [j for j in columns if j not in texts]
    if not columns:
        raise table.no_numbers()
    names, field = series_columns(table, columns, options.field, report)
    options.limits.check_panel(table.file, len(table), len(names))
    read = _numeric(table, list(names), options, report)
    if options.layout is None and not any(table.names) and _are_bars(list(read.values())):
        raise AmbiguousInput(
            f"{table.file}: there is no header, and the columns look like one ticker's open, "
            "high, low and close. If so, add a header such as Date,Open,High,Low,Close.",
            "layout",
            ("wide",),
        )
    index = pd.RangeIndex(1, len(table) + 1) if dates is None else dates
    values = pd.DataFrame(
        np.array(list(read.values())).T, index, [names[j] for j in read], copy=False
    )
    codes = next((row for row in table.levels if key(row[0]) in CODE_ROWS), None)
    return Arranged(values, field, codes and [codes[j] for j in read])


def _are_bars(columns: list[np.ndarray]) -> bool:
    if not 4 <= len(columns) <= 7 or len(columns[0]) < 10:
        return False
    first, high, low, last = columns[:4]
    inside = (np.maximum(first, last) <= high) & (np.minimum(first, last) >= low) & (low > 0)
    # Four different prices can keep that order too, but not while two of them keep crossing.
    return bool(inside.mean() > 0.95 and (np.diff(first < last)).mean() > 0.2)


def _transposed(table: Table, options: Options, report: Report) -> Arranged:
    everything = range(len(table.names))
    dated = [j for j in everything if is_date(table.names[j], numeric=True)]
    texts = [j for j in sorted(set(everything) - set(dated)) if table.is_text(j)]
    labels = [j for j in texts if key(table.names[j]) in TICKERS or not table.holds_numbers(j)]
    labels = [j for j in labels if table.sample(j)] or (texts[:1] if dated else [])
    labels.sort(key=lambda j: (*TICKERS, key(table.names[j])).index(key(table.names[j])))
    columns = dated or [j for j in everything if j not in labels]
    used = {*labels[:1], *columns}
    others = [j for j in everything if j not in used and (table.names[j] or table.sample(j))]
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
    return Arranged(pd.DataFrame(np.array(list(read.values())), index, names))
