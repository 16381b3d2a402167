"""Tables with one row for each date and ticker."""

from collections import Counter

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.fields import choose_field
from factorscope.core._reading.parsing import Table, is_word
from factorscope.core._reading.terms import TICKERS, Options, Report, key, plain_form, row_name


def ticker_column(
    table: Table, columns: list[int], dates: pd.DatetimeIndex | None, layout: str | None
) -> int | None:
    """Which of the columns holds the tickers, or None when the table is not long."""
    if dates is None or len(columns) < 2:
        return None
    repeats = layout == "long" or dates.nunique() < 0.75 * len(dates)
    keys = {key(table.names[j]): j for j in reversed(columns)}
    for j in (keys[name] for name in TICKERS if name in keys):
        if repeats or (not table.holds_numbers(j) and _names_one_ticker(table, j, columns)):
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


def pivot(
    table: Table,
    dates: pd.DatetimeIndex,
    tickers: int,
    columns: list[int],
    options: Options,
    report: Report,
) -> tuple[pd.DataFrame, str]:
    """One field by date and ticker, and its name."""
    fields = {table.label(j): j for j in columns if table.holds_numbers(j)}
    # An unnamed first column beside named ones is the row counter that pandas and R write.
    if len(fields) > 1 and any(table.names) and not table.names[0]:
        fields.pop(table.label(0), None)
    if not fields:
        raise table.no_numbers()
    field = choose_field(table.file, list(fields), options.field, report)
    if (values := table.numbers(fields[field], options.percent, report)) is None:
        raise table.no_numbers()
    rows, days = pd.factorize(dates, sort=True)
    series, names = _tickers(table, tickers, rows, report)
    options.limits.check_panel(table.file, len(days), len(names))
    filled = np.flatnonzero(~np.isnan(values))
    rows, series, values = rows[filled], series[filled], values[filled]
    grid = np.full((len(days), len(names)), np.nan)
    grid[rows, series] = values
    if (clash := grid[rows, series] != values).any():
        one = clash.argmax()
        twins = np.flatnonzero((rows == rows[one]) & (series == series[one]))
        i = twins[(values[twins] != values[twins[0]]).argmax()]
        raise InputError(
            f"{table.where(filled[i])}: {names[series[i]]} appears again on "
            f"{row_name(days[rows[i]])} with another value. Keep one row for each ticker and date."
        )
    repeats = len(values) - int((~np.isnan(grid)).sum())
    report.count("dropped", "Dropped {n} repeated row(s).", [], repeats)
    report.say("detected", f"The table is long, with tickers under {table.label(tickers)!r}.")
    return pd.DataFrame(grid, days, names, copy=False), field


def _tickers(
    table: Table, j: int, rows: np.ndarray, report: Report
) -> tuple[np.ndarray, list[str]]:
    """Each row's ticker. Spellings that differ only in form, and never share a date, are one."""
    codes, spellings = table.labels(j)
    if "" in spellings:
        row = int((codes == spellings.index("")).argmax())
        raise InputError(f"{table.where(row)}: the ticker is missing. Add it, or remove the row.")
    counts = np.bincount(codes)
    forms = [plain_form(name) for name in spellings]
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
