"""Finding a table's dates, and putting its rows in their order."""

import re

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.parsing import Table, is_date, numeric_dates, parse_dates
from factorscope.core._reading.terms import Report, key, names_dates, row_name


def find_dates(
    table: Table, dayfirst: bool | None, report: Report
) -> tuple[pd.DatetimeIndex | None, list[int]]:
    """The date of each row, if the table has dates, and the columns that hold them."""
    keys = [key(name) for name in table.names[:8]]
    spelled = [j for j in range(len(table.names)) if table.is_text(j) and _holds_dates(table, j)]
    if not spelled and "year" in keys and "month" in keys:
        used = [keys.index(part) for part in ("year", "month", "day") if part in keys]
        parts = [np.array(texts)[codes] for codes, texts in map(table.labels, used)]
        cells = ["-".join(row) for row in zip(*parts, strict=True)]
        return parse_dates(cells, dayfirst, table.where, report), used
    j = _date_column(table, spelled)
    if j is None:
        return None, []
    codes, cells = table.labels(j)
    used = [j]
    for other, name in enumerate(table.names):
        if other in spelled and other != j and name == table.names[j]:
            if not table.columns[other].equals(table.columns[j]):
                raise InputError(
                    f"{table.file}: columns {j + 1} and {other + 1} hold different dates. Keep "
                    "one column of dates, or save each series in a file of its own."
                )
            used.append(other)
    if "time" in keys and keys.index("time") != j:
        clock_codes, clocks = table.labels(keys.index("time"))
        if all(re.match(r"\d\d?:\d\d", clock) for clock in clocks):
            cells = [f"{cells[a]} {clocks[b]}" for a, b in zip(codes, clock_codes, strict=True)]
            codes = np.arange(len(cells))
            used.append(keys.index("time"))
    dates = parse_dates(cells, dayfirst, lambda i: table.where(int((codes == i).argmax())), report)
    return dates[codes], used


def _holds_dates(table: Table, j: int) -> bool:
    cells = table.sample(j)[::3]
    return sum(map(is_date, cells)) > len(cells) / 2


def _date_column(table: Table, spelled: list[int]) -> int | None:
    named = [j for j, name in enumerate(table.names) if names_dates(name)]
    if spelled:
        return next((j for j in spelled if j in named), spelled[0])
    for j in named:
        cells = table.sample(j)
        numeric = sum(is_date(cell, numeric=True) for cell in cells) > len(cells) / 2
        counts = all(re.fullmatch(r"[\d.]{1,5}", cell) for cell in cells)
        # A column headed Date that cannot be read is an error to report, not a series.
        if (numeric and (j == 0 or key(table.names[j]) not in ("day", "dt", "data"))) or (
            key(table.names[j]) == "date" and not counts
        ):
            return j
    first = table.sample(0)
    if numeric_dates(first) and (not table.names[0] or len(first[0]) in (6, 8)):
        return 0
    return None


def in_order(frame: pd.DataFrame, table: Table | None, file: str, report: Report) -> pd.DataFrame:
    """Oldest first, each date once. `table` gives the lines, where the rows are the table's."""
    if frame.index.has_duplicates:
        repeated = frame.index.duplicated()
        first = frame[~repeated].reindex(frame.index[repeated]).to_numpy()
        again = frame.to_numpy()[repeated]
        differs = ((first != again) & ~np.isnan(again)).any(axis=1)
        if differs.any():
            row = int(np.flatnonzero(repeated)[differs.argmax()])
            raise InputError(
                f"{table.where(row) if table else file}: {row_name(frame.index[row])} appears "
                "again with other values. Keep one row for each date, or, if the table is "
                "long, head its tickers Ticker."
            )
        report.count(
            "dropped", "Dropped {n} repeated row(s).", map(row_name, frame.index[repeated])
        )
        frame = frame[~repeated]
    if not frame.index.is_monotonic_increasing:
        report.say("converted", "Rows were put in order, oldest first.")
        frame = frame.sort_index()
    return frame


def without_times(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Daily data by day alone, so that files stamped at different hours line up."""
    days = frame.index.normalize()
    if days.equals(frame.index) or days.has_duplicates:
        return frame
    report.say("converted", "There is one row a day, so times of day were left out.")
    return frame.set_axis(days)
