"""The tables among a file's named variables, such as a matrix beside its dates and tickers."""

from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.parsing.numerals import is_number
from factorscope.core._reading.parsing.sheet import spread
from factorscope.core._reading.terms import SAMPLE, Limits, Report

Variables = dict[str, Any]
JOINED = "All, joined by date"


def tables_among(
    file: str, variables: Variables, limits: Limits, report: Report
) -> dict[str, pd.DataFrame]:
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
    return tables | _joined(file, list(tables.values()), limits)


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
    lengths = [len(fitting[name]) for name in dated] or [
        sum(matrix.shape) - len(fitting[name]) for name in named
    ]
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
    if vector.dtype.kind in "fiu":
        steps = np.diff(vector[:1000].astype(float))
        if not ((steps > 0).all() or (steps < 0).all()):
            return False
    cells = (str(vector[i].astype(str) if vector.dtype.kind == "S" else vector[i])
             for i in spread(range(len(vector)), SAMPLE))  # fmt: skip
    return vector.dtype.kind == "M" or all(is_date(c.removesuffix(".0"), True) for c in cells)


def _are_names(vector: np.ndarray) -> bool:
    texts = vector.dtype.kind in "US" or all(isinstance(cell, str) for cell in vector)
    return texts and 2 * len(set(vector)) > len(vector)


def _joined(file: str, frames: list[pd.DataFrame], limits: Limits) -> dict[str, pd.DataFrame]:
    """One more choice where each table has its own dates and series, as quantmod leaves them."""
    names = [name for frame in frames for name in frame.columns]
    dated = all(isinstance(f.index, pd.DatetimeIndex) and f.index.is_unique for f in frames)
    if len(frames) < 2 or not dated or len(set(names)) < len(names):
        return {}
    if len({frame.index.tz is None for frame in frames}) > 1:
        return {}
    dates = frames[0].index.append([frame.index for frame in frames[1:]]).nunique()
    return (
        {JOINED: pd.concat(frames, axis=1, sort=True)} if dates * len(names) <= limits.cells else {}
    )
