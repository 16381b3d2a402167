"""Market series, such as SPX and VIX, to show beside a panel."""

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging import describe, join
from factorscope.core._reading.opening import Sources
from factorscope.core._reading.stages import read_parts, read_tables
from factorscope.core._reading.terms import DEFAULT_LIMITS, Limits, Options, Report, row_name


def read_market(
    source: Sources,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> pd.DataFrame:
    """Levels by date, oldest first and unfilled, from one or more files in any panel format.

    A file of one ticker's opens and closes gives a column named after the file.
    `attrs["notes"]` says what was detected or dropped.
    """
    options = Options(dayfirst=dayfirst, decimal=decimal, encoding=encoding, limits=limits)
    report = Report()
    parts = read_parts(read_tables(source, options, report), options, report)
    for part in parts:
        if not isinstance(part.values.index, pd.DatetimeIndex):
            raise InputError(f"{part.file}: market series need dates. Add a column of dates.")
    levels = join([part.values for part in parts], describe(parts), options, report)
    present = levels.notna()
    rows, series = present.any(axis=1), present.any(axis=0)
    if not series.any():
        raise InputError(f"{describe(parts)}: it has dates but no values. Export it again.")
    report.count("dropped", "Dropped {n} series with no values.", levels.columns[~series])
    report.count(
        "dropped", "Dropped {n} row(s) with no values.", map(row_name, levels.index[~rows])
    )
    levels = levels.loc[rows, series]
    text = "Found {n} series below zero on many dates. Market series should be levels, not returns."
    report.count("flagged", text, levels.columns[(levels < 0).sum() > 0.2 * levels.count()])
    levels.attrs["notes"] = report.notes()
    return levels
