"""Excel and OpenDocument workbooks, as sheets of text.

Each is sized before its parser builds every cell that a sheet spans. One far cell, or one cell
repeated, makes a file of a few hundred bytes span billions.
"""

import io
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import Limits, Options
from factorscope.core._reading.parsing.numerals import ask_decimal, decimal_mark
from factorscope.core._reading.parsing.sheet import Sheet, join_cells
from factorscope.core._reading.parsing.size_check import STRAY_CELLS

_CELL_BYTES = 32  # What the parser takes for a cell, filled or not.
_PIECE = 1 << 22
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d+)["'][^>]*(?<!/)>\s*<[^/>]*>""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_STRING = re.compile(rb"<(?:\w+:)?si\b")
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
_LABEL = re.compile(rb"""t=["'](?:s|str|inlineStr)["']|v>-?\d+<""")
_LONG_TEXT = 200  # Shorter text is covered by `_CELL_BYTES` and the limit on cells.
_TAIL = 20_000  # Bytes at the end of a piece, some rows, that show whether a sheet has keys.
# Every other zip has been unpacked or recognised by the time this is tried.
WORKBOOK = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0")


class _Extent:
    """The cells and text of the sheets so far, checked as they grow."""

    def __init__(self, name: str, limits: Limits) -> None:
        self.name, self.limits = name, limits
        self.height = self.width = self.text = self._earlier = 0

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        cells = self._earlier + self.height * self.width
        self.limits.check(self.name, cells=cells, unpacked_bytes=_CELL_BYTES * cells + self.text)

    def next_sheet(self) -> None:
        self._earlier += self.height * self.width
        self.height = self.width = 0


def workbook_sheets(file: Upload, options: Options) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    # The old .xls is not compressed, and its sheets span 65,536 by 256 cells at most.
    if file.content.startswith(b"PK"):
        _check_extent(file, options.limits)
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    grids, extent = {}, _Extent(file.name, options.limits)
    for title in book.sheet_names:
        sheet = book.get_sheet_by_name(title)
        if sheet.end:
            extent.reach(sheet.end[0] + 1, sheet.end[1] + 1)
            extent.next_sheet()
        grids[title] = sheet.to_python(skip_empty_area=False)
    hidden = {s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    return [_sheet(file.name, t, rows, options.decimal, t in hidden) for t, rows in grids.items()]


def _sheet(name: str, title: str, rows: list[list[Any]], decimal: str | None, hide: bool) -> Sheet:
    # Only numbers stored as text have a decimal mark. True numbers are written to match them.
    if decimal is None:
        texts = (cell for row in rows for cell in row if cell and isinstance(cell, str))
        decimal, doubt = decimal_mark(texts)
        if doubt:
            line = next(i for i, row in enumerate(rows, 1) if doubt in row)
            raise ask_decimal(f"{name}, sheet {title}, row {line}", doubt)
    mark = decimal or "."
    filled = (row if row.count("") < len(row) else () for row in rows)
    lines = [join_cells((_spell(cell, mark) for cell in row), "\t") for row in filled]
    return Sheet(name, lines, "\t", title, mark, hide)


def _spell(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    return str(cell)


def _check_extent(file: Upload, limits: Limits) -> None:
    extent = _Extent(file.name, limits)
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        parts = archive.infolist()
        strings = [part for part in parts if part.filename.lower().endswith("sharedstrings.xml")]
        long = _long_strings(archive.open(strings[0])) if strings else {}
        for part in parts:
            # A part larger than it declares fails its checksum here, before the parser sees it.
            with archive.open(part) as stream:
                if part.filename == "content.xml":
                    _OpenDocument(extent).parse(stream)
                elif "worksheets/" in part.filename and part.filename.endswith(".bin"):
                    _binary_sheet(stream.read(part.file_size + 1), extent)
                elif "worksheets/" in part.filename:
                    _xml_sheet(stream, long, extent)
                else:
                    deque(_pieces(stream, b">"), maxlen=0)
            extent.next_sheet()


def _pieces(stream: IO[bytes], boundary: bytes) -> Iterator[bytes]:
    rest = b""
    while piece := stream.read(_PIECE):
        whole, found, rest = (rest + piece).rpartition(boundary)
        if not found and len(rest) > _PIECE:
            whole, rest = rest, b""
        yield whole + found
    yield rest


def _long_strings(stream: IO[bytes]) -> dict[bytes, int]:
    """The lengths of the long shared strings, each of which is copied into every cell using it."""
    lengths: dict[bytes, int] = {}
    number, length = -1, 0
    with stream:
        for piece in _pieces(stream, b">"):
            for starts, text in enumerate(_STRING.split(piece)):
                number, length = (number + 1, len(text)) if starts else (number, length + len(text))
                if length > _LONG_TEXT:
                    lengths[b"%d" % number] = length
    return lengths


def _xml_sheet(stream: IO[bytes], long: dict[bytes, int], extent: _Extent) -> None:
    keyed = False
    for piece in _pieces(stream, b"row>"):
        if long:
            extent.text += sum(long.get(number, 0) for number in _SHARED.findall(piece))
        if cells := _FILLED.findall(piece):
            letters, rows = zip(*cells, strict=True)
            last = max(set(map(bytes.upper, set(letters))), key=lambda name: (len(name), name))
            width = sum((c - 64) * 26**i for i, c in enumerate(reversed(last)))
            extent.reach(max(map(int, set(rows))), width)
        elif b"c>" in piece:
            # Cells and rows without an address follow each other.
            lines = piece.split(b"row>")
            height = max([extent.height + len(lines) - 1, *map(int, _ROW.findall(piece))])
            extent.reach(height, max(len(_CELL.findall(line)) for line in lines))
        else:
            continue
        # A long table has a key beside its date: a text or a whole number, after the first cell.
        sample = [row.partition(b"c>")[2] for row in piece[-_TAIL:].split(b"row>")[1:]]
        keyed |= extent.width > 2 and 2 * sum(bool(_LABEL.search(r)) for r in sample) >= len(sample)
        keyed |= extent.width > 2 and 2 * len(_SHARED.findall(piece[-_TAIL:])) >= len(sample)
        # With no keys each row is a date, though the sheet may stack several tables.
        if not keyed and extent.height > 2 * extent.limits.rows + STRAY_CELLS:
            raise extent.limits.excess(extent.name, "rows")


def _binary_sheet(data: bytes, extent: _Extent) -> None:
    """An .xlsb sheet is a run of records: a kind, a size, and data that starts with a place."""
    at = row = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        place = int.from_bytes(data[at : at + 4], "little") + 1
        if kind == 0:
            row = place
        elif 2 <= kind <= 11 and (row > extent.height or place > extent.width):
            extent.reach(row, place)
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


class _OpenDocument:
    """Follows the repeats of rows, cells and spaces. Empty cells count only before a filled one."""

    def __init__(self, extent: _Extent) -> None:
        self.extent, self.row, self.column, self.rows, self.copies = extent, 0, 0, 1, 1

    def parse(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._text(len(text))
        parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            columns = max(1, int(attributes.get("table:number-columns-repeated", 1)))
            self.column += columns
            self.copies = self.rows * columns
            if any(name.startswith(("office:", "table:formula")) for name in attributes):
                self.extent.limits.check(self.extent.name, rows=self.rows)
                self.extent.reach(self.row, self.column)
                self._text(sum(map(len, attributes.values())))
        elif tag == "table:table-row":
            self.rows = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.rows, 0
        elif tag == "table:table":
            self.extent.next_sheet()
            self.row = 0
        elif tag == "text:s":
            self._text(max(1, int(attributes.get("text:c", 1))))

    def _text(self, length: int) -> None:
        if self.copies > 1 or length > _LONG_TEXT:
            self.extent.text += self.copies * length
            self.extent.reach(0, 0)
