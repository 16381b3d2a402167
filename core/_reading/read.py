"""The one reader behind the library, the command and the data page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, SeriesPlan
from factorscope.core._reading.arranging import in_order
from factorscope.core._reading.cleaning import clean, settle_series
from factorscope.core._reading.opening import Sources, stem
from factorscope.core._reading.stages import Frame, Planned, Preview, Reader
from factorscope.core._reading.terms import (
    DEFAULT_LIMITS,
    Limits,
    Options,
    ReadingError,
    Report,
    row_name,
    value_meaning,
)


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
    return _read(**locals())[0]


def inspect_panel(
    sources: Sources | Frame, plan: Planned = None, limits: Limits = DEFAULT_LIMITS, **options: Any
) -> Reading:
    """`read_panel`, for an editor. After parsing, an error has a `plan` and a `preview`."""
    dataset, raw, reader = _read(sources, plan, limits, **options)
    return Reading(dataset, raw, reader.preview(), reader.report.choices)


def _read(
    sources: Any, plan: Planned, limits: Limits, **options: Any
) -> tuple[Dataset, pd.DataFrame, Reader]:
    with Reader(sources, plan, limits, options) as reader:
        (raw, origins), report = reader.series(), reader.report
        before = reader.options
        # A question about their kind still lists the series, so that each can be given its own.
        known = {series.name: series for series in before.series}
        reader.settle(series=tuple(known.get(name) or SeriesPlan(name) for name in raw.columns))
        reader.settle(series=settle_series(raw, origins, before, report), complete=True)
        if any(origin.percent_signs for origin in origins):
            report.note("percent")
        meanings = {value_meaning(origin.field or "") for origin in origins}
        adjusted = meanings <= {"adjusted", "return", "log return"}
        try:
            dataset = clean(raw, reader.options.series, adjusted, reader.options, report)
        except ReadingError as error:
            raise type(error)(f"{reader.name}: {error.cause}", error.option) from error
        except InputError as error:
            raise InputError(f"{reader.name}: {error}") from error
    notes = (*_summary(dataset, reader.options).notes(), *report.notes())
    return replace(dataset, name=_name(sources, reader), notes=notes, plan=reader.plan), raw, reader


def clean_prices(prices: pd.DataFrame, *, adjusted: bool = False, **options: Any) -> Dataset:
    """A dataset with no name from a column of prices a series, by the policy that files get.

    `adjusted` where splits are known to have been taken out.
    """
    frame, report = prices.astype(float).rename(columns=str), Report()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = in_order(frame.tz_localize(None), None, "Prices", report)
    series = [SeriesPlan(name, "prices") for name in frame.columns]
    return replace(clean(frame, series, adjusted, Options(**options), report), notes=report.notes())


def _name(sources: Sources | Frame, reader: Reader) -> str:
    only = sources[0] if isinstance(sources, list | tuple) and len(sources) == 1 else sources
    if isinstance(only, str | PathLike) and (path := Path(only).expanduser()).is_dir():
        return path.resolve().name
    others = len(reader.tables) - 1
    return stem(reader.tables[0].file) + f" and {others} more" * bool(others)


def _summary(dataset: Dataset, options: Options) -> Report:
    """What most of the series were read as, and then the others."""
    index, report = dataset.returns.index, Report()
    size = f"{len(index):,} row{'s' * (len(index) != 1)} of {dataset.kind}"
    size += f" for {dataset.returns.shape[1]:,} series"
    if isinstance(index, pd.DatetimeIndex):
        size += f", {row_name(index[0])} to {row_name(index[-1])}"
    panel = [series for series in options.series if series.role == "panel"]
    reasons = [(s.kind, s.reason or "the plan says so") for s in panel]
    usual = Counter(reasons).most_common(1)[0][0]
    report.note("kind", kind=usual[0], reason=usual[1], size=size)
    for s, (kind, reason) in zip(panel, reasons, strict=True):
        if (kind, reason) != usual:
            report.note("own_kind", [s.name], kind=kind, transform=s.transform, reason=reason)
    return report
