"""From typed values to a table: a frame, or a matrix beside its dates and tickers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.options import LONGEST_CELL, SAMPLE, EmptyFile, Limits, Options
from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.parsing.numerals import decimal_mark, is_number
from factorscope.core._reading.parsing.rewriting import rewritten
from factorscope.core._reading.parsing.sheet import spread, tidy
from factorscope.core._reading.parsing.size_check import check_table
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.report import Report

Variables = dict[str, Any]
_JOINED = "All, joined by date"


def frame_table(name: str, frame: pd.DataFrame, options: Options, report: Report) -> Table:
    """Numbers stay as they are. The index, unless it only counts, becomes the first column."""
    if frame.empty:
        raise EmptyFile(f"{name}: the table is empty. Export it again with its rows.")
    index = [] if isinstance(frame.index, pd.RangeIndex) else list(range(frame.index.nlevels))

    def pieces(rows: int) -> Iterator[pd.DataFrame]:
        for at in range(0, len(frame), rows):
            yield frame.iloc[at : at + rows].reset_index(drop=not index, allow_duplicates=True)

    headings = [str(label) or str(j) for j, label in enumerate(frame)]
    check_table(name, headings, len(frame), pieces, options.limits)
    columns = [_column(frame.index.get_level_values(i).to_series()) for i in index]
    columns += [_column(column) for _, column in frame.items()]
    labels = [str(frame.index.names[i] or "") for i in index]
    levels = map(frame.columns.get_level_values, range(frame.columns.nlevels))
    header = [labels + [tidy(_spell(name)) for name in level] for level in levels]
    table = Table(name, header[-1], columns, lambda i: f"{name}, row {i + 1}", levels=header[:-1])
    cells = (cell for j in table.positions if table.is_text(j) for cell in table.sample(j))
    table.decimal = options.decimal or decimal_mark(cells)[0] or "."
    return rewritten(table, options, report)


def _column(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu":
        return pa.array(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype == object:
        column = column.map(_spell, na_action="ignore")
    codes, distinct = pd.factorize(column)
    spelled = pa.array([_spell(value)[:LONGEST_CELL] for value in distinct], pa.string())
    return spelled.take(pa.array(codes, mask=codes < 0))


def _spell(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def tables_among(file: str, variables: Variables, limits: Limits, report: Report) -> Variables:
    """Each matrix or frame with numbers in it. With none, vectors of one length make a table."""
    arrays = {name: v for name, v in variables.items() if isinstance(v, np.ndarray) and v.size > 1}
    vectors = {name: v for name, v in arrays.items() if v.ndim == 1 and not v.dtype.names}
    tables, used = {}, set[str]()
    for name, value in variables.items():
        if name in arrays and value.ndim == 1 and value.dtype.names:
            value = pd.DataFrame(value)
        elif name in arrays and value.ndim == 2 and value.dtype.kind != "c":
            limits.check(file, cells=value.size)
            value = _labelled(value, vectors, used)
        if isinstance(value, pd.DataFrame) and _has_numbers(value):
            tables[name] = value
    if not tables and (numeric := [v for v in vectors.values() if v.dtype.kind in "fiu"]):
        length = max(map(len, numeric))
        columns = {name: v for name, v in vectors.items() if len(v) == length}
        tables, used = {"Vectors": pd.DataFrame(columns, copy=False)}, set(columns)
    if not tables:
        raise InputError(
            f"{file}: it holds no matrix or table of real numbers. Save one in two dimensions, "
            "with a row for each date and a column for each series."
        )
    report.note("variables", [name for name in variables if name not in {*tables, *used}])
    return tables | _joined(list(tables.values()), limits)


def _has_numbers(frame: pd.DataFrame) -> bool:
    """Web services often write their numbers as text."""
    cells = frame.iloc[spread(range(len(frame)), SAMPLE), :SAMPLE].to_numpy(object).flat
    return any(kind.kind in "fiu" for kind in frame.dtypes) or any(map(is_number, map(str, cells)))


def _labelled(matrix: np.ndarray, vectors: Variables, used: set[str]) -> pd.DataFrame:
    if matrix.dtype == object and all(isinstance(cell, str) for cell in matrix[0, 1:]):
        header = [cell if isinstance(cell, str) else "" for cell in matrix[0]]
        return pd.DataFrame(matrix[1:], columns=header).infer_objects()
    fitting = {name: v for name, v in vectors.items() if len(v) in matrix.shape}
    dated = [name for name, v in fitting.items() if _are_dates(v)]
    named = [name for name, v in fitting.items() if name not in dated and _are_names(v)]
    # The labels tell which way round it is.
    lengths = [len(fitting[name]) for name in dated]
    lengths = lengths or [sum(matrix.shape) - len(fitting[name]) for name in named]
    if lengths and len(matrix) not in lengths:
        matrix = matrix.T
    frame = pd.DataFrame(matrix, columns=[""] * matrix.shape[1], copy=False)
    for axis, names in enumerate((dated, named)):
        if found := [name for name in names if len(fitting[name]) == matrix.shape[axis]]:
            labels = pd.Index(fitting[found[0]], name=None if axis else "Date")
            frame = frame.set_axis(labels, axis=axis)
            used.add(found[0])
    return frame


def _are_dates(vector: np.ndarray) -> bool:
    cells = [_spell(c).removesuffix(".0") for c in vector[spread(range(len(vector)), SAMPLE)]]
    steps = np.diff(vector[:1000].astype(float)) if vector.dtype.kind in "fiu" else np.ones(1)
    one_way = bool((steps > 0).all() or (steps < 0).all())
    return vector.dtype.kind == "M" or (one_way and all(is_date(cell, True) for cell in cells))


def _are_names(vector: np.ndarray) -> bool:
    texts = vector.dtype.kind in "US" or all(isinstance(cell, str) for cell in vector)
    return texts and 2 * len(set(vector)) > len(vector)


def _joined(frames: list[pd.DataFrame], limits: Limits) -> dict[str, pd.DataFrame]:
    """One more choice where each table has its own dates and series, as quantmod leaves them."""
    names, indexes = [name for f in frames for name in f.columns], [f.index for f in frames]
    dated = all(isinstance(index, pd.DatetimeIndex) and index.is_unique for index in indexes)
    if len(frames) < 2 or not dated or len(set(names)) < len(names):
        return {}
    one_clock = len({index.tz is None for index in indexes}) == 1
    fits = one_clock and indexes[0].append(indexes[1:]).nunique() * len(names) <= limits.cells
    return {_JOINED: pd.concat(frames, axis=1, sort=True)} if fits else {}
