"""From typed columns in memory to a table."""

import numpy as np
import pandas as pd
import pyarrow as pa

from factorscope.core._reading.parsing.errors import EmptyFile
from factorscope.core._reading.parsing.numerals import decimal_mark
from factorscope.core._reading.parsing.sheet import tidy
from factorscope.core._reading.parsing.size_check import PIECE_CELLS, check_height, check_width
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.terms import LONGEST_CELL, Limits, Options


def frame_table(name: str, frame: pd.DataFrame, options: Options) -> Table:
    """Numbers stay as they are. The index, unless it only counts, becomes the first column."""
    if frame.empty:
        raise EmptyFile(f"{name}: the table is empty. Export it again with its rows.")
    index = [] if isinstance(frame.index, pd.RangeIndex) else list(range(frame.index.nlevels))
    _check_size(name, frame, bool(index), options.limits)
    columns = [_column(frame.index.get_level_values(i).to_series()) for i in index]
    columns += [_column(column) for _, column in frame.items()]
    labels = [str(frame.index.names[i] or "") for i in index]
    header = [
        labels + [tidy(_spell(name)) for name in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    table = Table(name, header[-1], columns, lambda i: f"{name}, row {i + 1}")
    table.levels = header[:-1]
    cells = (cell for j in range(len(columns)) if table.is_text(j) for cell in table.sample(j))
    table.decimal = options.decimal or decimal_mark(cells)[0] or "."
    return table


def piece_rows(width: int) -> int:
    """How many rows to take at a time in counting."""
    return max(1, PIECE_CELLS // max(width, 8))


def _check_size(name: str, frame: pd.DataFrame, indexed: bool, limits: Limits) -> None:
    n_rows, width = frame.shape
    limits.check(name, cells=frame.size)
    check_width(name, [str(label) or str(j) for j, label in enumerate(frame)], n_rows, limits)
    if n_rows > limits.rows:
        step = piece_rows(width)
        pieces = (frame.iloc[row : row + step] for row in range(0, n_rows, step))
        if indexed:
            pieces = (piece.reset_index(allow_duplicates=True) for piece in pieces)
        check_height(name, pieces, limits)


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
