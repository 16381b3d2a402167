"""Parquet files, as tables."""

import numpy as np
import pandas as pd
import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.parsing.numerals import decimal_mark
from factorscope.core._reading.parsing.sheet import tidy
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.terms import Options


def is_parquet(file: Upload) -> bool:
    return (
        file.content.startswith(b"PAR1") and not file.content[:64].decode("latin-1").isprintable()
    )


def parquet_table(file: Upload, options: Options) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        stored = ParquetFile(pa.BufferReader(file.content))
        about = stored.metadata
        options.limits.check(
            file.name,
            cells=about.num_rows * about.num_columns,
            unpacked_bytes=sum(
                about.row_group(i).total_byte_size for i in range(about.num_row_groups)
            ),
        )
        # As dictionaries, a long text that repeats is held once.
        texts = [c.path for c in stored.schema if c.physical_type == "BYTE_ARRAY"]
        frame = ParquetFile(pa.BufferReader(file.content), read_dictionary=texts).read().to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{file.name}: the Parquet file is cut off or damaged. Download or save it again."
        ) from error
    if frame.empty:
        raise InputError(f"{file.name}: the table is empty. Export it again with its rows.")
    index = [] if isinstance(frame.index, pd.RangeIndex) else list(range(frame.index.nlevels))
    columns = [_column(frame.index.get_level_values(i).to_series()) for i in index]
    columns += [_column(column) for _, column in frame.items()]
    labels = [str(frame.index.names[i] or "") for i in index]
    header = [
        labels + [tidy(str(name)) for name in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    table = Table(file.name, header[-1], columns, lambda i: f"{file.name}, row {i + 1}")
    table.levels = header[:-1]
    cells = (cell for j in range(len(columns)) if table.is_text(j) for cell in table.sample(j))
    table.decimal = options.decimal or decimal_mark(cells)[0] or "."
    return table


def _column(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "fiu":
        return pa.array(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype == object:
        column = column.map(str, na_action="ignore")
    codes, distinct = pd.factorize(column)
    spelled = pa.array([str(value)[:200] for value in distinct], pa.string())
    return spelled.take(pa.array(codes, mask=codes < 0))
