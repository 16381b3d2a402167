"""Sizing a text file before anything is built for each of its lines."""

import re
from collections.abc import Iterator
from statistics import mode

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.parsing.size_check import HeightCheck, check_width, widest
from factorscope.core._reading.terms import LONGEST_CELL, SAMPLE, Limits

_PIECE = 1 << 22
# A smaller file is quick enough to parse whole, and the exact check then has the last word.
_SMALL_BYTES, _SMALL_LINES = 10_000_000, 200_000
_IDLE_LINES = 10  # For each row allowed. Blank lines and prose are as slow to go through as rows.
# So many lines, of so many bytes and looked for so far, are enough to tell the separator.
LINES, LINE_START, _REACH = 200, 2000, 100_000
_LINE = re.compile(rb"[\r\n]([^\r\n]{1,%d})" % LINE_START)


def sample_lines(text: bytes) -> list[bytes]:
    """Every line of a short text. Of a long one, the first and some evenly spaced, cut short."""
    if len(text) < _REACH:
        # A line break within a quoted cell ends no row.
        return re.sub(rb'(?<![^\s,;|])"[^"]*"(?![^\s,;|])', b"q", text).splitlines()
    step = len(text) // LINES
    found = (_LINE.search(text, at, at + min(step, _REACH)) for at in range(0, len(text), step))
    return [text[:LINE_START].splitlines()[0], *(line[1] for line in found if line)]


def check_line(name: str, line: bytes, separator: str, limits: Limits) -> None:
    most = widest(limits)
    if len(line) > max(_SMALL_BYTES, LONGEST_CELL * most):
        raise limits.excess(name, "series")
    width = len(line.split(maxsplit=most)) if separator == " " else line.count(separator.encode())
    if width > most:
        raise limits.excess(name, "series")


def check_text(name: str, text: bytes, separator: str, limits: Limits) -> None:
    if len(text) < _SMALL_LINES:
        return
    end = b"\n" if b"\n" in text[:_PIECE] or b"\r" not in text[:_PIECE] else b"\r"
    n_lines = _count(text, end)
    if len(text) > max(_SMALL_BYTES, LONGEST_CELL * widest(limits)) * (n_lines + 1):
        raise limits.excess(name, "series")
    if len(text) > n_lines * limits.series:
        top = [_cells(line, separator) for line in text[:_PIECE].split(end, 5)[:5]]
        headings = [cell.decode(errors="replace") for cell in max(top, key=len)]
        dated = bool(top[-1]) and is_date(top[-1][0][:60].decode(errors="replace"))
        check_width(name, headings, n_lines, limits, dated)
    if len(text) > limits.cells and separator != " ":
        limits.check(name, cells=_count(text, separator.encode()))
    # The narrowest long file has three cells a line.
    limits.check(name, cells=3 * n_lines)
    if n_lines > limits.rows and (len(text) > _SMALL_BYTES or n_lines > _SMALL_LINES):
        _check_height(name, _pieces(text, end), end, separator, limits)


def _count(text: bytes, mark: bytes) -> int:
    """Several times faster than bytes.count where the mark is common."""
    codes = np.frombuffer(text, np.uint8)
    return sum(
        int(np.count_nonzero(codes[at : at + _PIECE] == mark[0]))
        for at in range(0, len(text), _PIECE)
    )


def _cells(line: bytes, separator: str) -> list[bytes]:
    return re.sub(rb'"[^"]*"', lambda quoted: re.sub(rb"\W", b"_", quoted[0]), line).split(
        None if separator == " " else separator.encode()
    )


def _pieces(text: bytes, end: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(text):
        stop = text.find(end, at + _PIECE) + 1 or len(text)
        yield text[at:stop]
        at = stop


def _check_height(
    name: str, pieces: Iterator[bytes], end: bytes, separator: str, limits: Limits
) -> None:
    height, n_lines, width = None, 0, 0
    for piece in pieces:
        n_lines += _count(piece, end)
        if separator == " ":
            piece = b"\n".join(b"\t".join(_cells(line, " ")) for line in piece.split(end))
        mark = "\t" if separator == " " else separator
        starts = range(0, len(piece), len(piece) // SAMPLE + 1)
        lines = [piece[at : at + _REACH].split(end, 2)[1:-1] for at in starts]
        width = width or mode([len(_cells(line[0], mark)) for line in lines if line] or [0])
        if width and len(rows := _rows(piece, width, mark)):
            height = height or HeightCheck(name, rows, limits)
            height.add(rows)
        if n_lines > _IDLE_LINES * limits.rows + 3 * (height.seen if height else 0):
            raise limits.excess(name, "rows")


def _rows(piece: bytes, width: int, separator: str) -> pd.DataFrame:
    """The lines with the usual number of cells, as text."""
    names = [str(j) for j in range(width)]
    try:
        return csv.read_csv(
            pa.BufferReader(piece),
            csv.ReadOptions(column_names=names, block_size=len(piece) + 1, use_threads=False),
            csv.ParseOptions(delimiter=separator, invalid_row_handler=lambda _: "skip"),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        ).to_pandas()
    except pa.ArrowInvalid:
        return pd.DataFrame()
