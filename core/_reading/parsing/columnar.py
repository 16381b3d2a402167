"""Parquet, Feather and Stata files, each of which holds one table of typed columns."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import Limits
from factorscope.core._reading.parsing.size_check import check_table
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import names_dates

PARQUET = re.compile(rb"PAR1[ -~]{0,59}[^ -~]")
FEATHER = re.compile(rb"ARROW1\0\0|\xff{4}...\0[\x04-\x20]\0\0\0|FEA1\0", re.DOTALL)
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_LZ4, _ZSTD = 0x184D2204, 0xFD2FB528
# Stata counts days from 1960, so these end in 1987 to 2042. A spreadsheet's would end by 1982.
_STATA_DAYS = 10_000, 30_000


def parquet_frame(file: Upload, limits: Limits, report: Report) -> pd.DataFrame:
    from pyarrow.parquet import ParquetFile

    stored = ParquetFile(pa.BufferReader(file.content))
    about = stored.metadata
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    # A cell may hold a list of any length.
    lists = [j for j, column in enumerate(stored.schema) if column.max_repetition_level]
    limits.check(file.name, cells=sum(g.column(j).num_values for g in groups for j in lists))
    limits.check(file.name, unpacked_bytes=sum(group.total_byte_size for group in groups))
    # As dictionaries, a long text that repeats is held once.
    texts = [c.path for c in stored.schema if c.physical_type == "BYTE_ARRAY"]
    stored = ParquetFile(pa.BufferReader(file.content), read_dictionary=texts)
    flat = [field.name for field in stored.schema_arrow if not field.type.num_fields]
    batches = partial(stored.iter_batches, columns=flat)
    _check(file.name, stored.schema_arrow, about.num_rows, batches, limits)
    return stored.read().to_pandas()


def feather_frame(file: Upload, limits: Limits, report: Report) -> pd.DataFrame:
    from pyarrow import dataset, feather

    limits.check(file.name, unpacked_bytes=_inflated(file.content))
    buffer = pa.py_buffer(file.content)
    if file.content.startswith(b"ARROW1"):
        stored = dataset.IpcFileFormat().make_fragment(buffer)
        _check(file.name, stored.physical_schema, stored.count_rows(), lambda _: (), limits)
    streamed = file.content.startswith(b"\xff")
    table = pa.ipc.open_stream(buffer).read_all() if streamed else feather.read_table(buffer)
    # Arrow trusts the offsets in a file, and would read past the end of a damaged one.
    table.validate(full=True)
    flat = table.select([j for j, field in enumerate(table.schema) if not field.type.num_fields])
    _check(file.name, table.schema, table.num_rows, flat.to_batches, limits)
    return table.to_pandas()


def _check(name: str, schema: pa.Schema, n_rows: int, batches: Any, limits: Limits) -> None:
    def pieces(rows: int) -> Iterator[pd.DataFrame]:
        return (batch.to_pandas(ignore_metadata=True) for batch in batches(rows))

    dated = any(map(pa.types.is_temporal, schema.types))
    check_table(name, schema.names, n_rows, pieces, limits, dated)


def _inflated(content: bytes) -> int:
    """Arrow aligns each compressed buffer to 8 bytes, and writes its full length before it."""
    words = np.frombuffer(content, "<i8", len(content) // 8)
    marks = words.view("<u4")[2::2]
    lengths = words[:-1][(marks == _LZ4) | (marks == _ZSTD)]
    # A number in an uncompressed file may look like a mark, but its neighbour is then no length.
    return int(lengths[(lengths > 0) & (lengths < 1 << 40)].sum())


def stata_frame(file: Upload, limits: Limits, report: Report) -> pd.DataFrame:
    def opened(rows: int = 1) -> Any:
        # pandas refuses two codes with one label, so labels are applied below.
        return pd.read_stata(io.BytesIO(file.content), chunksize=rows, convert_categoricals=False)

    with opened() as reader, warnings.catch_warnings(action="ignore"):
        names = list(reader.variable_labels())
        check_table(file.name, names, reader._nobs, opened, limits)
        frame, labels = reader.read(), reader.value_labels()
    for name, labelled in zip(names, reader._lbllist, strict=True):
        if labelled in labels:
            texts = pd.Series(labels[labelled])
            texts = texts.mask(texts.duplicated(False), texts + " " + texts.index.astype(str))
            frame[name] = frame[name].map(texts).astype(object).fillna(frame[name])
        elif _are_stata_days(name, frame[name]):
            frame[name] = pd.to_datetime(frame[name], unit="D", origin="1960-01-01")
            report.note("stata_days", column=name)
    return frame


def _are_stata_days(name: str, column: pd.Series) -> bool:
    named = names_dates(name) or "date" in name.lower() or name == "t"
    whole = named and column.dtype.kind in "fiu" and not (column % 1).any()
    return whole and _STATA_DAYS[0] <= column.max() < _STATA_DAYS[1]
