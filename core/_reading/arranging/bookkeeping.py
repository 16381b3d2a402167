"""Columns of a wide table that hold numbers and yet are no series."""

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.shapes import (
    MOSTLY,
    like_price,
    like_volume,
    runs_one_way,
    usual_step,
)
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import means, names_dates

_FIRST_ROWS = 20  # So many equal steps, or whole numbers, are worth a closer look.
_LAST_YEAR = 9999  # A larger number may be a whole date, and a smaller one only a part of it.
_SAME_TIME = 40 * 86_400  # Seconds between the two ends of a monthly bar, and a little more.


def bookkeeping(outline: Outline, columns: list[int], traded: bool) -> list[int]:
    """Row counters, parts of the date, the time once more, and, beside prices, volumes."""
    table, stray, volumes = outline.table, [], []
    index = outline.times.labels if outline.times else pd.RangeIndex(len(table))
    read = {j: table.floats(j) for j in columns}
    starts = np.array([values[:_FIRST_ROWS] for values in read.values()])
    steps = np.diff(starts)
    whole = np.asarray(~(starts % 1 > 0).any(axis=1))
    even = np.asarray((abs(steps - steps[:, :1]) < 1e-9).all(axis=1))
    even &= len(index) >= _FIRST_ROWS and len(columns) > 2
    for i, (j, values) in enumerate(read.items()):
        if even[i] and usual_step(values):
            stray.append(j)
        elif whole[i] and not (values % 1 > 0).any() and not np.isnan(values).all():
            named = traded and _names_a_volume(table.names[j])
            if named or _is_counter(table, j, values) or _is_time(table, j, values, index):
                stray.append(j)
            elif traded and like_volume(values):
                volumes.append(j)
    others = set(columns) - {*stray, *volumes} if volumes else set()
    prices = sum(like_price(read[j]) for j in others)
    return stray + volumes * (prices > MOSTLY * len(others) and len(volumes) <= 2 * len(others))


def _is_counter(table: Table, j: int, values: np.ndarray) -> bool:
    # pandas and R write their row labels first and unnamed, in whatever order the rows are.
    if j == 0 and not table.names[0] and any(table.names):
        return bool(pd.Index(values).is_unique)
    steps = np.diff(values)
    if len(steps) < 2 or not (steps.all() and runs_one_way(values)):
        return False
    labelled = means(table.names[j], "counter") or (j == 0 and not table.names[0])
    return labelled or bool((abs(steps) == 1).all() and values.min() in (0, 1))


def _is_time(table: Table, j: int, values: np.ndarray, index: pd.Index) -> bool:
    # DAY and DT are tickers too.
    name = table.names[j]
    if names_dates(name) and not (
        len(name) <= len("DAY") and name.isupper() and like_price(values)
    ):
        return True
    spelling = numeric_time(table, j) if values[0] > _LAST_YEAR else None
    if not isinstance(index, pd.DatetimeIndex):
        return spelling is not None
    # A population can look like a Unix time, but not like this row's.
    if spelling == "epoch":
        seconds = values / 1000 ** np.round(np.log10(values / 1e9) / 3)
        return bool(np.nanmedian(abs(seconds - index.as_unit("s").asi8)) < _SAME_TIME)
    if spelling or not 0 <= values[0] <= _LAST_YEAR:
        return spelling is not None
    parts = [index.year, index.quarter, index.month, index.day, index.day_of_year, index.hour]
    parts += [index.day_of_week, index.day_of_week + 1, index.isocalendar().week]
    return any(np.array_equal(values, part) for part in parts)


def _names_a_volume(name: str) -> bool:
    return means(name, "volume") or name.lower().endswith((" volume", "_volume", ".volume"))
