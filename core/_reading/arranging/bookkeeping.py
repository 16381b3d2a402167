"""Columns of a wide table that hold numbers and yet are no series."""

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.shapes import (
    like_price,
    like_volume,
    runs_one_way,
    usual_step,
)
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import means, names_dates


def bookkeeping(table: Table, columns: dict[int, np.ndarray], index: pd.Index) -> list[int]:
    """Row counters, volumes, parts of the date, and the time once more."""
    starts = np.array([values[:20] for values in columns.values()])
    steps = np.diff(starts)
    whole = np.asarray(~(starts % 1 > 0).any(axis=1))
    even = np.asarray((abs(steps - steps[:, :1]) < 1e-9).all(axis=1))
    even &= len(index) >= 20 and len(columns) > 2
    stray, volumes = [], []
    for i, (j, values) in enumerate(columns.items()):
        if even[i] and usual_step(values):
            stray.append(j)
        elif whole[i] and not (values % 1 > 0).any() and not np.isnan(values).all():
            if (
                _is_counter(table, j, values)
                or _is_time(table, j, values, index)
                or _names_a_volume(table.names[j])
            ):
                stray.append(j)
            elif like_volume(values):
                volumes.append(j)
    # Counts are series like any other, unless they stand beside prices.
    others = (
        [values for j, values in columns.items() if j not in {*stray, *volumes}] if volumes else []
    )
    if (
        others
        and len(volumes) <= 2 * len(others)
        and np.mean([*map(like_price, others[:50])]) > 0.8
    ):
        stray += volumes
    return sorted(stray)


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
    if names_dates(name) and not (len(name) < 4 and name.isupper() and like_price(values)):
        return True
    spelling = numeric_time(table, j) if values[0] > 9999 else None
    if not isinstance(index, pd.DatetimeIndex):
        return spelling is not None
    # A population can look like a Unix time, but not like this row's.
    if spelling == "epoch":
        seconds = values / 1000 ** np.round(np.log10(values / 1e9) / 3)
        return bool(np.nanmedian(abs(seconds - index.as_unit("s").asi8)) < 40 * 86_400)
    if spelling or not 0 <= values[0] <= 9999:
        return spelling is not None
    parts = [index.year, index.quarter, index.month, index.day, index.day_of_year, index.hour]
    parts += [index.day_of_week, index.day_of_week + 1, index.isocalendar().week]
    return any(np.array_equal(values, part) for part in parts)


def _names_a_volume(name: str) -> bool:
    return means(name, "volume") or name.lower().endswith((" volume", "_volume", ".volume"))
