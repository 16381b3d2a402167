"""The stages in a row: from files and frames to their series, with the plan that gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from statistics import mode
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, counted
from factorscope.core._panels import Dataset, Plan, SeriesPlan
from factorscope.core._reading.arranging import (
    Part,
    follow_columns,
    outline_tables,
    settle_columns,
    table_plans,
)
from factorscope.core._reading.cleaning import clean, decoded, settle_series
from factorscope.core._reading.opening import stem
from factorscope.core._reading.options import Limits, Options, ReadingError
from factorscope.core._reading.parsing import Table, frame_table, source_tables
from factorscope.core._reading.report import Report, excerpt, row_name
from factorscope.core._reading.vocabulary import value_meaning

_ROWS_SHOWN = 8
# What parsing detects, which the plan then holds for the next file.
_OF_CELLS = ("dayfirst", "decimal", "encoding", "table", "header")


class _Convertible(Protocol):
    def to_pandas(self) -> Any: ...


Frame: TypeAlias = pd.DataFrame | pd.Series | np.ndarray | _Convertible
Planned: TypeAlias = Plan | str | PathLike[str] | None


@dataclass(frozen=True)
class Preview:
    """The first rows of a table as it was written, under the names that a plan has for columns."""

    file: str
    names: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Reader:
    """One reading. Each step settles more of `options`, so an error shows how far it got."""

    def __init__(self, sources: Any, plan: Planned, limits: Limits, **given: Any) -> None:
        if not isinstance(plan, Plan | str | PathLike | None):
            raise InputError(f"plan must be a Plan or its file, not {type(plan).__name__}.")
        plan = Plan.load(plan) if isinstance(plan, str | PathLike) else plan or Plan()
        unset = vars(Plan())
        given = {k: v for k, v in given.items() if v is not None and v is not unset.get(k)}
        self.options = replace(Options(**vars(plan.with_options(**given))), limits=limits)
        self.raw: pd.DataFrame | None = None
        self.sources, self.report, self.tables, cells = sources, Report(), list[Table](), 0
        for table in _tables(sources, self.options, self.report):
            self.tables.append(table)
            limits.check(table.file, cells=(cells := cells + table.size))
        others = len({table.file for table in self.tables}) - 1
        self.name = self.tables[0].file + f" and {others} more" * bool(others)

    @property
    def plan(self) -> Plan:
        return Plan(**{field.name: getattr(self.options, field.name) for field in fields(Plan)})

    def settle(self, **settled: Any) -> None:
        self.options = replace(self.options, **settled)

    def series(self) -> Part:
        """Detect what is open about the columns, and then follow the plan to the series."""
        report = self.report
        outlines = outline_tables(self.tables, self.options, report, tentative=True)
        try:
            settle_columns(outlines)
        finally:
            open_ = [name for name in _OF_CELLS if getattr(self.options, name) is None]
            open_ = [name for name in open_ if name != "table" or len(self.tables) == 1]
            self.settle(tables=table_plans(outlines), **{o: report.detected(o) for o in open_})
        outlines = outline_tables(self.tables, self.options, report, tentative=False)
        joined = follow_columns(outlines, self.name)
        self.raw, codes = decoded(joined, self.options, report)
        self.settle(missing=(*self.options.missing, *codes))
        return self.raw, joined[1]

    def dataset(self) -> Dataset:
        """Likewise for what is open about the series, and on to the returns."""
        with self:
            (raw, origins), report, before = self.series(), self.report, self.options
            # A question about their kind still lists the series, so that each can be given its own.
            known = {series.name: series for series in before.series}
            self.settle(series=tuple(known.get(name) or SeriesPlan(name) for name in raw.columns))
            self.settle(series=settle_series((raw, origins), before, report), complete=True)
            if any(origin.percent_signs for origin in origins):
                report.note("percent")
            meanings = {value_meaning(origin.field) for origin in origins}
            adjusted = meanings <= {"adjusted", "return", "log return"}
            try:
                dataset = clean(raw, self.options.series, adjusted, self.options, report)
            except ReadingError as error:
                raise type(error)(f"{self.name}: {error.cause}", error.option) from error
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from error
        notes = (*_summary(dataset, self.options.series).notes(), *report.notes())
        return replace(dataset, name=self._title(), notes=notes, plan=self.plan)

    def _title(self) -> str:
        given = self.sources if isinstance(self.sources, list | tuple) else [self.sources]
        path = Path(given[0]).expanduser() if isinstance(given[0], str | PathLike) else None
        if path and len(given) == 1 and path.is_dir():
            return path.resolve().name
        others = len(self.tables) - 1
        return stem(self.tables[0].file) + f" and {others} more" * bool(others)

    def preview(self, file: str | None = None) -> Preview:
        table = next((table for table in self.tables if table.file == file), self.tables[0])
        columns = [map(excerpt, table.head(j, _ROWS_SHOWN)) for j in table.positions]
        return Preview(table.file, tuple(table.titles), tuple(zip(*columns, strict=True)))

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """Give a refusal the plan and the series so far, and the top of the table it is about."""
        if isinstance(error, InputError):
            preview = self.preview(vars(error).get("file"))
            vars(error).update(plan=self.plan, raw=self.raw, preview=preview)


def _tables(sources: Any, options: Options, report: Report) -> Iterator[Table]:
    given = list(sources) if isinstance(sources, list | tuple) else [sources]
    frames = [_as_pandas(source) for source in given]
    for number, frame in enumerate(frames, 1):
        if frame is not None:
            name = "DataFrame" + f" {number}" * (len(frames) > 1)
            yield frame_table(name, frame, options, report)
    files = [source for source, frame in zip(given, frames, strict=True) if frame is None]
    if (alone := len(files) == len(given)) or files:
        yield from source_tables(sources if alone else files, options, report, alone)


def _as_pandas(source: Any) -> pd.DataFrame | None:
    """A table in memory as a pandas frame, and None for anything else."""
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, pd.Series):
        return source.to_frame("" if source.name is None else source.name)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return pd.DataFrame(source, columns=[""] * source.shape[1])
    library = type(source).__module__.partition(".")[0]
    if library in ("builtins", "pathlib", "factorscope"):
        return None
    if library == "xarray":
        if len(source.dims) > 2:
            raise InputError("The array has over two dimensions. Select one field of it first.")
        return _as_pandas(source.to_pandas())
    import narwhals

    frame = narwhals.from_native(source, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    return frame.to_pandas() if isinstance(frame, narwhals.DataFrame) else None


def _summary(dataset: Dataset, series: Sequence[SeriesPlan]) -> Report:
    """What most of the series were read as, and then the others."""
    index, report = dataset.returns.index, Report()
    size = f"{counted(len(index), 'row')} of {dataset.kind} for {dataset.returns.shape[1]:,} series"
    if isinstance(index, pd.DatetimeIndex):
        size += f", {row_name(index[0])} to {row_name(index[-1])}"
    reasons = {s: (s.kind, s.reason or "the plan says so") for s in series if s.role == "panel"}
    usual = mode(reasons.values())
    report.note("kind", kind=usual[0], reason=usual[1], size=size)
    for s, (kind, reason) in reasons.items():
        if (kind, reason) != usual:
            report.note("own_kind", [s.name], kind=kind, transform=s.transform, reason=reason)
    return report
