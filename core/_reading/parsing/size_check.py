"""Refusing a table that cannot fit the limits, from its first rows and before it is built.

Only a long table may have more lines than the limit on rows. It is read in pieces, and its
distinct times and keys are counted. Nothing that could fit is refused here, and the exact check
follows once the layout is known.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from factorscope.core._reading.options import LABELS, LONGEST_CELL, SAMPLE, Limits
from factorscope.core._reading.parsing.dates import is_date

_PIECE, _PIECE_CELLS = 1 << 22, 1_000_000  # Bytes of text, or some tens of megabytes at a time.
# Titles and totals add distinct cells, and stacked tables or repeated rows add lines.
STRAY_CELLS, _LINES_A_VALUE = 100, 10
_MOST_CANDIDATES = 12  # Columns tried as the time or key. Each costs a pass over the table.
_MOST_FIELDS = 10  # Open, high, low, close, volume and the like, for each ticker.
_FRACTION = re.compile(r"[^\w]*\d*[.,]\d*[1-9]\d*([eE][-+]?\d+)?\W*")
_CLOCK = re.compile(r"\d\d?:\d\d[\d:.]*( ?[AP]M)?")
_REACH = 100_000  # Bytes within which a whole line is looked for.
# A smaller file is quick enough to parse whole, and the exact check then has the last word.
_SMALL_BYTES, _SMALL_LINES = 10_000_000, 200_000
_IDLE_LINES = 10  # For each row allowed. Blank lines and prose are as slow to go through as rows.
Take = Callable[[int], Iterable[pd.DataFrame]]


def widest(limits: Limits) -> int:
    """The widest fair tables are transposed ones, and those with several fields a ticker."""
    return max(limits.rows, _MOST_FIELDS * limits.series) + LABELS


def _check_width(
    name: str, headings: Sequence[str], n_rows: int, limits: Limits, dated: bool = False
) -> None:
    """Too many series across, unless the rows may be the series or the headings name fields."""
    if len(headings) > widest(limits):
        limits.check(name, series=len(headings))
    if len(headings) > limits.series and (dated or n_rows > limits.series + STRAY_CELLS):
        words = [re.findall(r"[^\W_]+", heading) or [""] for heading in headings]
        tickers = max(len({parts[end] for parts in words}) for end in (0, -1))
        limits.check(name, series=tickers - STRAY_CELLS)


class _HeightCheck:
    """Counts the distinct values in the columns that could be a long table's time or key."""

    def __init__(self, name: str, limits: Limits) -> None:
        self.name, self.limits, self.seen, self._crowded = name, limits, 0, False

    def _pick(self, sample: pd.DataFrame) -> None:
        picked = sample.iloc[:: len(sample) // SAMPLE + 1].to_numpy(dtype=object).T
        cells = [[str(c)[:60].strip() for c in column if pd.notna(c)] for column in picked]
        labels = [j for j, column in enumerate(cells) if not any(map(_FRACTION.fullmatch, column))]
        worded = [j for j in labels if not all(re.fullmatch(r"-?\d*(\.0*)?", c) for c in cells[j])]
        labels = [*worded, *(j for j in labels if j not in worded)]
        clocks = [j for j in worded if all(map(_CLOCK.fullmatch, cells[j]))][:1]
        dates = [j for j in worded if 2 * sum(map(is_date, cells[j])) > len(cells[j])]
        dates = [j for j in dates if j not in clocks]
        times = dates or dict.fromkeys([*range(len(cells))[:3], *labels])
        keys = [j for j in labels if j not in dates and j not in clocks]
        none = np.empty(0, np.uint64)
        self._times = {(j, *clocks): none for j in list(times)[:_MOST_CANDIDATES]}
        self._keys = {(j,): none for j in keys[:_MOST_CANDIDATES]}

    def add(self, piece: pd.DataFrame) -> None:
        if not self.seen:
            self._pick(piece)
        self.seen += len(piece)
        _count(self._times, piece, self.limits.rows)
        self._crowded |= _count(self._keys, piece, self.limits.series)
        times = max(map(len, self._times.values()), default=0)
        # A second key may name the field.
        keys = math.prod(sorted(map(len, self._keys.values()))[-2:])
        if self.seen > max(self.limits.rows, _LINES_A_VALUE * times * keys):
            raise self.limits.excess(self.name, "series" if times and self._crowded else "rows")


def check_table(
    name: str, headings: Sequence[str], n_rows: int, take: Take, limits: Limits, dated: bool = False
) -> None:
    """Check a table of typed columns. `take` gives it in pieces of so many rows, if need be."""
    limits.check(name, cells=n_rows * len(headings))
    _check_width(name, headings, n_rows, limits, dated)
    if n_rows > limits.rows:
        height = _HeightCheck(name, limits)
        for piece in take(max(1, _PIECE_CELLS // max(len(headings), 8))):
            height.add(piece)


def _count(known: dict[Any, np.ndarray], piece: pd.DataFrame, most: int) -> bool:
    """Add the piece's values, forget the candidates that now have too many, and say if any had."""
    before = len(known)
    for columns, hashes in list(known.items()):
        values = piece.iloc[:, list(columns)]
        if len(columns) == 1:
            values = values.iloc[:, 0].drop_duplicates()
        found = pd.util.hash_pandas_object(values, index=False).to_numpy()
        known[columns] = pd.unique(np.concatenate([hashes, found]))
        if len(known[columns]) > most + STRAY_CELLS:
            del known[columns]
    return len(known) < before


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
    n_lines = _occurrences(text, end)
    if len(text) > max(_SMALL_BYTES, LONGEST_CELL * widest(limits)) * (n_lines + 1):
        raise limits.excess(name, "series")
    if len(text) > n_lines * limits.series:
        top = [_cells(line, separator) for line in text[:_PIECE].split(end, 5)[:5]]
        headings = [cell.decode(errors="replace") for cell in max(top, key=len)]
        dated = bool(top[-1]) and is_date(top[-1][0][:60].decode(errors="replace"))
        _check_width(name, headings, n_lines, limits, dated)
    if len(text) > limits.cells and separator != " ":
        limits.check(name, cells=_occurrences(text, separator.encode()))
    # The narrowest long file has three cells a line.
    limits.check(name, cells=3 * n_lines)
    if n_lines > limits.rows and (len(text) > _SMALL_BYTES or n_lines > _SMALL_LINES):
        _check_lines(name, text, end, separator, limits)


def _occurrences(text: bytes, mark: bytes) -> int:
    """Several times faster than bytes.count where the mark is common."""
    pieces = np.split(np.frombuffer(text, np.uint8), range(_PIECE, len(text), _PIECE))
    return sum(int(np.count_nonzero(piece == mark[0])) for piece in pieces)


def _cells(line: bytes, separator: str) -> list[bytes]:
    unquoted = re.sub(rb'"[^"]*"', lambda quoted: re.sub(rb"\W", b"_", quoted[0]), line)
    return unquoted.split(None if separator == " " else separator.encode())


def _check_lines(name: str, text: bytes, end: bytes, separator: str, limits: Limits) -> None:
    """Count the times and keys in the lines that have the usual number of cells."""
    height, mark = _HeightCheck(name, limits), "\t" if separator == " " else separator
    stop = n_lines = width = 0
    while (start := stop) < len(text):
        piece = text[start : (stop := text.find(end, start + _PIECE) + 1 or len(text))]
        n_lines += _occurrences(piece, end)
        if separator == " ":
            piece = b"\n".join(b"\t".join(_cells(line, " ")) for line in piece.split(end))
        starts = range(0, len(piece), len(piece) // SAMPLE + 1)
        lines = [piece[at : at + _REACH].split(end, 2)[1:-1] for at in starts]
        width = width or mode([len(_cells(line[0], mark)) for line in lines if line] or [0])
        parsing = csv.ParseOptions(delimiter=mark, invalid_row_handler=lambda _: "skip")
        if width and (rows := arrow_rows(piece, [pa.string()] * width, len(piece) + 1, parsing)):
            height.add(rows.to_pandas())
        if n_lines > _IDLE_LINES * limits.rows + 3 * height.seen:
            raise limits.excess(name, "rows")


def arrow_rows(
    text: bytes, types: list[pa.DataType], chunk: int, parsing: csv.ParseOptions, **converting: Any
) -> pa.Table | None:
    """Lines with no header as columns of these types, or None if they do not fit them."""
    columns = {str(j): kind for j, kind in enumerate(types)}
    reading = csv.ReadOptions(column_names=[*columns], block_size=chunk, use_threads=False)
    conversion = csv.ConvertOptions(column_types=columns, **converting)
    with suppress(pa.ArrowInvalid):
        return csv.read_csv(pa.BufferReader(text), reading, parsing, conversion)
    return None
