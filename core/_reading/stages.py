"""The stages in a row: from files and frames to their series."""

from collections.abc import Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging import Part, arrange
from factorscope.core._reading.cleaning import decoded
from factorscope.core._reading.parsing import Table, frame_table, source_tables
from factorscope.core._reading.terms import Options, Preview, Report, excerpt

_ROWS_SHOWN, _COLUMNS_SHOWN = 8, 40


class _Convertible(Protocol):
    def to_pandas(self) -> Any: ...


Frame: TypeAlias = pd.DataFrame | pd.Series | np.ndarray | _Convertible


def read_tables(sources: Any, options: Options, report: Report) -> list[Table]:
    tables, cells = [], 0
    for table in _tables(sources, options, report):
        tables.append(table)
        cells += len(table) * len(table.names)
        options.limits.check(table.file, cells=cells)
    return tables


def read_parts(tables: list[Table], options: Options, report: Report) -> list[Part]:
    return [decoded(part, report) for part in arrange(tables, options, report)]


def _tables(sources: Any, options: Options, report: Report) -> Iterator[Table]:
    given = list(sources) if isinstance(sources, list | tuple) else [sources]
    frames = [_as_pandas(source) for source in given]
    for number, frame in enumerate(frames, 1):
        if frame is not None:
            yield frame_table("DataFrame" + f" {number}" * (len(frames) > 1), frame, options)
    found = sum(frame is not None for frame in frames)
    files = (
        [s for s, frame in zip(given, frames, strict=True) if frame is None] if found else sources
    )
    if files or not found:
        yield from source_tables(files, options, report, alone=not found)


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


def preview(table: Table, report: Report) -> Preview:
    roles = [report.roles.get(place, "unused") for place in table.places(range(len(table.names)))]
    telling = [j for j, role in enumerate(roles) if role in ("time", "key")][:4]
    telling += [j for j, role in enumerate(roles) if role == "value"][:1]
    shown = sorted({*range(min(len(roles), _COLUMNS_SHOWN)), *telling})
    columns = [map(excerpt, table.head(j, _ROWS_SHOWN)) for j in shown]
    return Preview(
        table.file,
        tuple(table.titles[j] for j in shown),
        tuple(roles[j] for j in shown),
        tuple(zip(*columns, strict=True)),
        len(roles),
        report.detected("layout"),
    )
