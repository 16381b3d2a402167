"""Market series, such as SPX and VIX, to show beside a panel."""

from typing import Any

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Sources
from factorscope.core._reading.stages import Planned, Reader
from factorscope.core._reading.terms import DEFAULT_LIMITS, Limits, row_name

_FALLS = 0.2  # A level is below zero less often than this, if ever.


def read_market(
    source: Sources,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    plan: Planned = None,
    **options: Any,
) -> pd.DataFrame:
    """Levels by date, oldest first and unfilled, from one or more files in any panel format.

    It takes the plan and the options of `read_panel`, as far as they are about cells and columns.
    A file of one ticker's opens and closes gives a column named after the file.
    `attrs["notes"]` says what was detected or dropped, and `attrs["plan"]` how.
    """
    options |= {"dayfirst": dayfirst, "decimal": decimal, "encoding": encoding}
    with Reader(source, plan, limits, options) as reader:
        levels, report = reader.series()[0], reader.report
        if not isinstance(levels.index, pd.DatetimeIndex):
            raise InputError(f"{reader.name}: market series need dates. Add a column of dates.")
        rows, series = levels.notna().any(axis=1), levels.notna().any(axis=0)
        if not series.any():
            raise InputError(f"{reader.name}: it has dates but no values. Export it again.")
    report.note("empty_series", levels.columns[~series], values="values")
    report.note("empty_rows", map(row_name, levels.index[~rows]))
    levels = levels.loc[rows, series]
    report.note("not_levels", levels.columns[(levels < 0).sum() > _FALLS * levels.count()])
    levels.attrs.update(notes=report.notes(), plan=reader.plan)
    return levels
