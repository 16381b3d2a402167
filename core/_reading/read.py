"""The one reader behind the library, the command and the data page."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Note
from factorscope.core._reading.arranging import Part, describe, join
from factorscope.core._reading.cleaning import (
    as_returns,
    check_scale,
    clean,
    decide_kind,
    meaning,
    set_aside,
)
from factorscope.core._reading.opening import Sources, stem
from factorscope.core._reading.stages import Frame, preview, read_parts, read_tables
from factorscope.core._reading.terms import (
    CHOICES,
    DEFAULT_LIMITS,
    Limits,
    Options,
    Preview,
    Report,
    row_name,
)

_DETECTED = (
    "dayfirst",
    "decimal",
    "encoding",
    "table",
    "layout",
    "time",
    "key",
    "field",
    "percent",
)


@dataclass(frozen=True, eq=False)
class Reading:
    """A dataset and how it was read.

    Attributes:
        dataset: The result.
        detected: For every option but `limits`, the value detected or used. None where the
            option played no part, or where the files differ.
        choices: The values that an option can take. `table`, `time`, `key` and `field` appear
            only where the files have them.
        preview: The first rows of the first table, with each column's role.
    """

    dataset: Dataset
    detected: dict[str, Any]
    choices: dict[str, tuple[Any, ...]]
    preview: Preview | None = None


def read_panel(
    sources: Sources | Frame,
    *,
    kind: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    table: str | int | None = None,
    layout: str | None = None,
    time: str | int | None = None,
    key: str | int | None = None,
    field: str | None = None,
    percent: bool | None = None,
    log_returns: bool = False,
    winsorize: float | None = None,
    frequency: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Dataset:
    """Read tables of prices or returns as clean returns. Options left as None are detected.

    Args:
        sources: A path, a folder, an `Upload` or a frame of pandas or polars, or several, which
            are joined by date. A URL is never fetched.
        kind: "prices" or "returns", or for other data "values", which are kept as they are, or
            "levels", which give their first differences.
        dayfirst: Whether 01/02/2024 is 1 February.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of text files.
        table: The name, or number from 1, of a worksheet or stacked table.
        layout: "wide", "long" or "transposed".
        time: The column with the dates or times, by name or number from 1, or "none".
        key: The column that names the series of a long table, by name or number from 1.
        field: The column with the values, where each ticker has several. "all" makes a
            series of every column.
        percent: Whether a return of 1.5 means 1.5%.
        log_returns: Give log(1 + r).
        winsorize: The share of each tail to clip, such as 0.01.
        frequency: "weekly" or "monthly", to compound the returns.
        limits: The largest input to accept.

    Raises:
        AmbiguousInput: The file can be read in several ways. The error names the option to set.
        InputError: The file cannot be read. The message names the cause and the remedy.
    """
    return inspect_panel(
        sources,
        kind=kind,
        dayfirst=dayfirst,
        decimal=decimal,
        encoding=encoding,
        table=table,
        layout=layout,
        time=time,
        key=key,
        field=field,
        percent=percent,
        log_returns=log_returns,
        winsorize=winsorize,
        frequency=frequency,
        limits=limits,
    ).dataset


def inspect_panel(sources: Sources | Frame, **settings: Any) -> Reading:
    """`read_panel`, with the same options, and also what was detected and what else could be.

    An error that arises once a table has been parsed carries that table's `preview`.
    """
    options, report = Options(**settings), Report()
    tables = read_tables(sources, options, report)
    try:
        parts = read_parts(tables, options, report)
        kind, reason = decide_kind(parts, options)
        returns, market = _returns(parts, kind, options, report)
    except InputError as error:
        named = (table for table in tables if str(error).startswith(table.file))
        vars(error)["preview"] = preview(next(named, tables[0]), report)
        raise
    name = _name(sources, [table.file for table in tables])
    notes = (_summary(returns, kind, reason), *report.notes())
    detected = {"kind": kind, **{option: report.detected(option) for option in _DETECTED}}
    detected |= {key: getattr(options, key) for key in ("log_returns", "winsorize", "frequency")}
    shown = preview(tables[0], report)
    choices = CHOICES | {role: shown.names for role in ("time", "key") if detected[role]}
    sort = "changes" if parts[0].codes or kind == "levels" else kind.replace("prices", "returns")
    dataset = Dataset(name, returns, notes, market, kind=sort)
    return Reading(dataset, detected, choices | report.choices, shown)


def _name(sources: Sources | Frame, files: list[str]) -> str:
    only = sources[0] if isinstance(sources, list | tuple) and len(sources) == 1 else sources
    if isinstance(only, str | PathLike) and (path := Path(only).expanduser()).is_dir():
        return path.resolve().name
    return stem(files[0]) + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def _returns(
    parts: list[Part], kind: str, options: Options, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The returns, and the levels of any market indexes among the series."""
    files = describe(parts)
    frames = [as_returns(p, options, report) if kind == "returns" else p.values for p in parts]
    frame = join(frames, files, options, report)
    market, policy, fractions = None, kind, False
    if parts[0].codes or kind in ("values", "levels"):
        policy = "macro"
        if options.log_returns or options.frequency:
            what = "series with transform codes" if parts[0].codes else kind
            raise InputError(
                f"{files}: {what} cannot be compounded or logged. Unset frequency and log_returns."
            )
        if kind == "levels":
            frame = frame.dropna(how="all").diff().iloc[1:]
            report.say("converted", "Levels were turned into their first differences.")
    else:
        frame, market = set_aside(frame, kind, report)
        fractions = kind == "prices" or check_scale(frame, files, options, report)
    adjusted = all(meaning(part) in ("adjusted", "return", "log return") for part in parts)
    try:
        return clean(frame, policy, options, report, fractions, adjusted), market
    except InputError as error:
        raise InputError(f"{files}: {error}") from error


def _summary(returns: pd.DataFrame, kind: str, reason: str) -> Note:
    span = ""
    if isinstance(returns.index, pd.DatetimeIndex):
        span = f", {row_name(returns.index[0])} to {row_name(returns.index[-1])}"
    rows, series = returns.shape
    what = {"values": "values", "levels": "differences"}.get(kind, "returns")
    size = f"{rows:,} row{'s' * (rows != 1)} of {what} for {series:,} series{span}"
    return Note("detected", f"Read as {kind}, because {reason}. That gives {size}.")
