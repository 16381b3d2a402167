"""The readers behind the library, the command and the data page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, SeriesPlan
from factorscope.core._reading.arranging import in_order
from factorscope.core._reading.cleaning import clean
from factorscope.core._reading.opening import Sources
from factorscope.core._reading.options import DEFAULT_LIMITS, Limits, Options
from factorscope.core._reading.report import Report, row_name
from factorscope.core._reading.stages import Frame, Planned, Preview, Reader

_FALLS = 0.2  # A level is below zero less often than this, if ever.


@dataclass(frozen=True, eq=False)
class Reading:
    """A dataset, which has its plan, and what an editor of that plan shows.

    Attributes:
        raw: Every series before its transform, whatever its role.
        preview: The top of the first table.
        choices: What `table` and `field` can be, where the files have several.
    """

    dataset: Dataset
    raw: pd.DataFrame
    preview: Preview
    choices: dict[str, tuple[Any, ...]]


def read_panel(
    sources: Sources | Frame,
    *,
    plan: Planned = None,
    kind: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    table: str | int | None = None,
    header: int | None = None,
    missing: Sequence[str | float] | str | float | None = None,
    layout: str | None = None,
    time: str | int | None = None,
    key: str | int | Sequence[str | int] | None = None,
    field: str | None = None,
    percent: bool | None = None,
    gaps: str | None = None,
    log_returns: bool = False,
    winsorize: float | None = None,
    frequency: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Dataset:
    """Read tables of prices or returns as clean returns. Options left as None are detected.

    Args:
        sources: A path, a folder, an `Upload` or a frame of pandas or polars, or several, which
            are joined by date. A URL is never fetched.
        plan: The `plan` of an earlier dataset, or its file. Other options change it.
        kind: "prices" or "returns", or for other data "values", which are kept as they are, or
            "levels", which give their first differences.
        dayfirst: Whether 01/02/2024 is 1 February.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of text files.
        table: The name, or number from 1, of a worksheet or stacked table.
        header: The line that names the columns, counted up from the data, or 0 for none.
        missing: Further marks for a missing value, such as -200.
        layout: "wide", "long" or "transposed".
        time: The column with the dates or times, by name or number from 1, or "none".
        key: The column, or columns, that name the series of a long table.
        field: The column with the values, where each ticker has several. "all" makes a
            series of every column.
        percent: Whether a return of 1.5 means 1.5%.
        gaps: "use" leaves every gap open, where short ones would be filled.
        log_returns: Give log(1 + r).
        winsorize: The share of each tail to clip, such as 0.01.
        frequency: "weekly" or "monthly", to compound the returns.
        limits: The largest input to accept.

    Returns:
        The panel, with its kind, notes and plan.

    Raises:
        AmbiguousInput: The file can be read in several ways. The error names the option to set.
        InputError: The file cannot be read. The message names the cause and the remedy.

    Example:
        >>> import factorscope as fs
        >>> import pandas as pd
        >>> prices = pd.DataFrame({"A": [100, 110, 99], "B": [50, 51, 51]})
        >>> plan = fs.read_panel(prices).plan.with_series("B", kind="levels")
        >>> fs.read_panel(prices, plan=plan).returns.round(2).to_numpy().tolist()
        [[0.1, 1.0], [-0.1, 0.0]]
    """
    return Reader(**locals()).dataset()


def inspect_panel(
    sources: Sources | Frame, plan: Planned = None, limits: Limits = DEFAULT_LIMITS, **options: Any
) -> Reading:
    """`read_panel`, for an editor. After parsing, an error has a `plan` and a `preview`."""
    reader = Reader(sources, plan, limits, **options)
    return Reading(reader.dataset(), reader.raw, reader.preview(), reader.report.choices)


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
    with Reader(source, plan, limits, **options) as reader:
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


def clean_prices(prices: pd.DataFrame, *, adjusted: bool = False, **options: Any) -> Dataset:
    """A dataset with no name from a column of prices a series, by the policy that files get.

    `adjusted` where splits are known to have been taken out.
    """
    frame, report = prices.astype(float).rename(columns=str), Report()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = in_order(frame.tz_localize(None), None, "Prices", report)
    series = [SeriesPlan(name, "prices") for name in frame.columns]
    return replace(clean(frame, series, adjusted, Options(**options), report), notes=report.notes())
