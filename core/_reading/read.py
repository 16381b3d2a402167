"""The one reader behind the library, the command and the data page."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Note
from factorscope.core._reading.arranging import describe, join
from factorscope.core._reading.cleaning import (
    as_returns,
    check_scale,
    clean,
    decide_kind,
    set_aside,
)
from factorscope.core._reading.opening import Sources, stem
from factorscope.core._reading.stages import read_parts
from factorscope.core._reading.terms import (
    CHOICES,
    DEFAULT_LIMITS,
    Limits,
    Options,
    Report,
    row_name,
)

_DETECTED = ("dayfirst", "decimal", "encoding", "table", "layout", "field", "percent")


@dataclass(frozen=True, eq=False)
class Reading:
    """A dataset and how it was read.

    Attributes:
        dataset: The result.
        detected: For every option but `limits`, the value detected or used. None where the
            option played no part, or where the files differ.
        choices: The values that an option can take. `table` and `field` appear only where the
            files have them.
    """

    dataset: Dataset
    detected: dict[str, Any]
    choices: dict[str, tuple[Any, ...]]


def read_panel(
    sources: Sources,
    *,
    kind: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    table: str | int | None = None,
    layout: str | None = None,
    field: str | None = None,
    percent: bool | None = None,
    log_returns: bool = False,
    winsorize: float | None = None,
    frequency: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Dataset:
    """Read files of prices or returns as clean returns. Options left as None are detected.

    Args:
        sources: A path or an `Upload`, or several, which are joined by date. Text, Excel or
            Parquet, compressed or not. A URL is never fetched.
        kind: "prices" or "returns".
        dayfirst: Whether 01/02/2024 is 1 February.
        decimal: The decimal mark, "." or ",".
        encoding: The encoding of text files.
        table: The name, or number from 1, of a worksheet or stacked table.
        layout: "wide", "long" or "transposed".
        field: The column with the values, where each ticker has several.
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
        field=field,
        percent=percent,
        log_returns=log_returns,
        winsorize=winsorize,
        frequency=frequency,
        limits=limits,
    ).dataset


def inspect_panel(sources: Sources, **settings: Any) -> Reading:
    """`read_panel`, with the same options, and also what was detected and what else could be."""
    options, report = Options(**settings), Report()
    parts = read_parts(sources, options, report)
    files = describe(parts)
    kind, reason = decide_kind(parts, options)
    frames = [p.values if kind == "prices" else as_returns(p, options, report) for p in parts]
    frame = join(frames, files, options, report)
    market, policy, fractions = None, kind, False
    if parts[0].transformed:
        policy = "macro"
        if options.log_returns or options.frequency:
            raise InputError(
                f"{files}: series with transform codes cannot be compounded or logged. Unset "
                "frequency and log_returns."
            )
    else:
        frame, market = set_aside(frame, kind, report)
        fractions = kind == "prices" or check_scale(frame, files, options, report)
    try:
        returns = clean(frame, policy, options, report, fractions)
    except InputError as error:
        raise InputError(f"{files}: {error}") from error
    name = (
        stem(parts[0].file)
        if len(parts) == 1
        else f"{stem(parts[0].file)} and {len(parts) - 1} more"
    )
    notes = (_summary(returns, kind, reason), *report.notes())
    detected = {"kind": kind, **{option: report.detected(option) for option in _DETECTED}}
    detected |= {key: getattr(options, key) for key in ("log_returns", "winsorize", "frequency")}
    return Reading(Dataset(name, returns, notes, market), detected, CHOICES | report.choices)


def _summary(returns: pd.DataFrame, kind: str, reason: str) -> Note:
    span = ""
    if isinstance(returns.index, pd.DatetimeIndex):
        span = f", {row_name(returns.index[0])} to {row_name(returns.index[-1])}"
    rows, series = returns.shape
    size = f"{rows:,} row{'s' * (rows != 1)} of returns for {series:,} series{span}"
    return Note("detected", f"Read as {kind}, because {reason}. That gives {size}.")
