"""Excel and OpenDocument workbooks, as sheets of text."""

import datetime
import io
import re
import zipfile
from typing import Any

from factorscope.core._base import InputError
from factorscope.core._reading.opening import DAMAGE, Upload
from factorscope.core._reading.parsing.numerals import decimal_mark
from factorscope.core._reading.parsing.sheet import Sheet, join_cells
from factorscope.core._reading.terms import AmbiguousInput, Options

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def is_workbook(file: Upload) -> bool:
    # Every other zip has been unpacked by now.
    return file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(file: Upload, options: Options) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if file.content.startswith(b"PK"):
            options.limits.check(file.name, cells=_extent(file.content))
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        grids = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    except BaseException as error:
        # A panic in the parser's Rust code arrives as a BaseException that cannot be imported.
        panic = type(error).__name__ == "PanicException"
        damaged = panic or isinstance(error, (CalamineError, ValueError, *DAMAGE))
        if isinstance(error, InputError) or not damaged:
            raise
        raise InputError(
            f"{file.name}: the workbook is damaged, cut off or has a password ({error}). "
            "Save it again, or as CSV."
        ) from error
    options.limits.check(file.name, cells=sum(len(row) for rows in grids.values() for row in rows))
    return [_sheet(file.name, title, rows, options.decimal) for title, rows in grids.items()]


def _extent(content: bytes) -> int:
    """Cells that the sheets span. One stray cell far away makes the parser allocate them all."""
    total = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.infolist():
            # A part larger than it declares fails its checksum here, before the parser sees it.
            with archive.open(part) as stream:
                xml = stream.read(part.file_size + 1)
            if "worksheets/" in part.filename:
                letters, height = {b""}, 0
                for cell in _FILLED_CELL.finditer(xml):
                    letters.add(cell[1])
                    height = max(height, int(cell[2]))
                last = max(letters, key=lambda name: (len(name), name))
                total += height * sum((c - 64) * 26**i for i, c in enumerate(reversed(last)))
    return total


def _sheet(name: str, title: str, rows: list[list[Any]], decimal: str | None) -> Sheet:
    # Only numbers stored as text have a decimal mark. True numbers are written to match them.
    if decimal is None:
        texts = (cell for row in rows for cell in row if isinstance(cell, str))
        decimal, doubt = decimal_mark(texts)
        if doubt:
            line = next(i for i, row in enumerate(rows, 1) if doubt in row)
            raise AmbiguousInput(
                f"{name}, sheet {title}, row {line}: the text {doubt!r} could have a decimal "
                "mark or a thousands mark.",
                "decimal",
            )
    mark = decimal or "."
    lines = [join_cells((_spell(cell, mark) for cell in row), "\t") for row in rows]
    return Sheet(name, lines, "\t", title, mark)


def _spell(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return str(cell)
