"""Excel and OpenDocument workbooks, as sheets of text."""

import datetime
import io
from dataclasses import replace
from typing import Any

from factorscope.core._reading.opening import Upload
from factorscope.core._reading.parsing.errors import damage_refused
from factorscope.core._reading.parsing.extent import Extent, check_extent
from factorscope.core._reading.parsing.numerals import decimal_mark
from factorscope.core._reading.parsing.sheet import Sheet, join_cells
from factorscope.core._reading.terms import AmbiguousInput, Options


def is_workbook(file: Upload) -> bool:
    # Every other zip has been unpacked or recognised by now.
    return file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(file: Upload, options: Options) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    grids, extent = {}, Extent(file.name, options.limits)
    with damage_refused(file.name, "workbook", "damaged, cut off or has a password"):
        # The old .xls is not compressed, and its sheets span 65,536 by 256 cells at most.
        if file.content.startswith(b"PK"):
            check_extent(file, options.limits)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            if sheet.end:
                extent.reach(sheet.end[0] + 1, sheet.end[1] + 1)
                extent.next_sheet()
            grids[title] = sheet.to_python(skip_empty_area=False)
    hidden = {s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    return [
        replace(_sheet(file.name, title, rows, options.decimal), hidden=title in hidden)
        for title, rows in grids.items()
    ]


def _sheet(name: str, title: str, rows: list[list[Any]], decimal: str | None) -> Sheet:
    # Only numbers stored as text have a decimal mark. True numbers are written to match them.
    if decimal is None:
        texts = (cell for row in rows for cell in row if cell and isinstance(cell, str))
        decimal, doubt = decimal_mark(texts)
        if doubt:
            line = next(i for i, row in enumerate(rows, 1) if doubt in row)
            raise AmbiguousInput(
                f"{name}, sheet {title}, row {line}: the text {doubt!r} could have a decimal "
                "mark or a thousands mark.",
                "decimal",
            )
    mark = decimal or "."
    lines = [
        join_cells((_spell(cell, mark) for cell in row), "\t") if row.count("") < len(row) else b""
        for row in rows
    ]
    return Sheet(name, lines, "\t", title, mark)


def _spell(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return str(cell)
