"""NumPy and MATLAB files, as named arrays."""

import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload, read_member, stem
from factorscope.core._reading.options import OBJECT_BYTES, Limits
from factorscope.core._reading.parsing.frames import Variables
from factorscope.core._reading.report import Report

NUMPY = re.compile(rb"\x93NUMPY|PK\x03\x04.{26}[^\0-\x1f]{1,200}\.npy", re.DOTALL)
MATLAB = re.compile(rb"MATLAB \d\.\d MAT-file|.{124}(\0\x01IM|\x01\0MI)", re.DOTALL)
_COMPRESSED = 15
# MATLAB counts days from the year 0. These are 1970, and the span from 1800 to 2200.
_EPOCH, _DATENUMS = 719_529, (657_438, 803_535)


def numpy_variables(file: Upload, limits: Limits, report: Report) -> Variables:
    if not file.content.startswith(b"PK"):
        return {stem(file.name): _array(file.name, file.content, limits)}
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = ((m.filename, read_member(archive, m)) for m in archive.infolist())
        return {n.removesuffix(".npy"): _array(f"{file.name}/{n}", b, limits) for n, b in members}


def _array(name: str, content: bytes, limits: Limits) -> np.ndarray:
    """A view of the file's own bytes, so a header that lies allocates nothing."""
    stream, npy = io.BytesIO(content), np.lib.format
    first = npy.read_magic(stream) == (1, 0)
    header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
    shape, fortran, dtype = header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name}: it holds pickled Python objects, which can run code and are never opened. "
            "Save numbers with astype(float), and names or dates with astype(str)."
        )
    limits.check(name, cells=math.prod(shape))
    values = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
    values = values.reshape(shape, order="F" if fortran else "C")
    return values.astype(dtype.newbyteorder("="), copy=False)


def matlab_variables(file: Upload, limits: Limits, report: Report) -> Variables:
    from scipy.io import loadmat, whosmat

    if file.content.startswith(b"MATLAB 7.3") or file.content[512:516] == b"\x89HDF":
        raise InputError(f"{file.name}: MATLAB's format 7.3 is not read. Save it with -v7.")
    size = sum(_variable_sizes(file.content))
    limits.check(file.name, unpacked_bytes=size)
    # SciPy cannot list a file that holds one of MATLAB's own objects, though it loads the rest.
    with suppress(TypeError):
        for _, shape, kind in whosmat(io.BytesIO(file.content)):
            size += math.prod(shape) * OBJECT_BYTES * (kind in ("cell", "struct"))
            limits.check(file.name, cells=math.prod(shape), unpacked_bytes=size)
    with warnings.catch_warnings(action="ignore"):
        loaded = loadmat(io.BytesIO(file.content), simplify_cells=True)
    variables = dict(_flattened(file.name, loaded, "", limits))
    matrices = any(getattr(value, "ndim", 0) == 2 for value in variables.values())
    if "__function_workspace__" in loaded and not matrices:
        raise InputError(
            f"{file.name}: it holds a table, datetime or string object, which only MATLAB can "
            "read. Use writetable, or save a plain matrix with datenum dates and cellstr names."
        )
    return variables


def _variable_sizes(content: bytes) -> Iterator[int]:
    """The bytes that loading takes. Each variable begins with its size, compressed or not."""
    tag = struct.Struct("<II" if content[126:128] == b"IM" else ">II")
    at = 128
    while at + tag.size <= len(content):
        kind, size = tag.unpack_from(content, at)
        at += tag.size
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(content[at : at + 1000], tag.size)
            # SciPy inflates it in large pieces, and copies those into the array.
            yield 2 * tag.unpack(start)[1] + OBJECT_BYTES
        else:
            yield size + OBJECT_BYTES
        at += size


def _flattened(file: str, fields: Variables, prefix: str, limits: Limits) -> Iterator[Any]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(file, value, f"{prefix}{name}.", limits)
        elif not name.startswith("__"):
            if hasattr(value, "toarray"):
                limits.check(file, cells=math.prod(value.shape))
                value = value.toarray()
            yield prefix + name, _with_dates(value)


def _with_dates(value: Any) -> Any:
    """Day numbers, alone or as a matrix's first column, as dates."""
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1):
        return value
    value = value.astype(value.dtype.newbyteorder("="), copy=False)
    days = (value if value.ndim == 1 else value[:, 0]).astype(float)
    in_range = value.ndim < 3 and _DATENUMS[0] < days.min() and days.max() < _DATENUMS[1]
    if not (in_range and ((np.diff(days) >= 0).all() or (np.diff(days) <= 0).all())):
        return value
    dates = np.round((days - _EPOCH) * 86_400).astype(np.int64).astype("datetime64[s]")
    if value.ndim == 1:
        return dates
    return pd.DataFrame(value[:, 1:], pd.Index(dates, name="Date"), [""] * (value.shape[1] - 1))
