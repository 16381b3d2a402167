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
    """Read market series, such as SPX and VIX, to show beside a panel.

    Args:
        source: A path or an `Upload`, or several, in any format of `read_panel`. A file of one
            ticker's opens and closes gives a column named after the file.
        dayfirst: Whether 01/02/2024 is 1 February.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of text files. By default it is detected.
        limits: The largest input to accept.
        plan: The `attrs["plan"]` of an earlier reading, or its file.
        options: Those of `read_panel` that are about cells and columns, such as `table`.

    Returns:
        Levels by date, oldest first and unfilled. `attrs["notes"]` says what was detected or
        dropped, and `attrs["plan"]` how.

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,SPX,VIX\\n2024-01-03,4705,14.0\\n2024-01-02,4743,13.2"
        >>> fs.read_market(fs.Upload("market.csv", text))["VIX"].tolist()
        [13.2, 14.0]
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
