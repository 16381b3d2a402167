"""Telling whether a text file was cut off within its very last cell."""

import re

from factorscope.core._base import InputError
from factorscope.core._reading.parsing.blocks import Block
from factorscope.core._reading.terms import Report

_COMPARED = 20  # Cells above the last, enough to show how the column is written.
_STUMP_RATIO = 5  # A lost digit divides by ten, which no series does in a row.


def check_ending(block: Block, decimal: str, report: Report) -> None:
    """Many whole files lack a final line end too, so the cells above have to decide."""
    sheet, row = block.sheet, block.rows[-1]
    if sheet.title or row < len(sheet.lines) - 1 or len(block.rows) <= _COMPARED:
        return
    *above, last = (cells[-1].strip() for cells in sheet.records(block.rows[-_COMPARED - 1 :]))
    unmarked = decimal not in last and all(decimal in cell for cell in above)
    if not (unmarked or len(last) < min(map(len, above))) or sheet.lines[row].endswith(b'"'):
        return
    if _is_stump(last, above, decimal):
        raise InputError(
            f"{sheet.where(row)}: the file stops at {last!r}, under {above[-1]!r}, so it looks "
            "cut off. Download or save it again, or end that line if it is whole."
        )
    report.note("cut_off", [sheet.where(row)])


def _is_stump(last: str, above: list[str], decimal: str) -> bool:
    number = re.compile(rf"-?(\d+)[{decimal}](\d+)")
    parts = [found.groups() for cell in above if (found := number.fullmatch(cell))]
    stump = re.fullmatch(rf"-?(\d+)([{decimal}]?)(\d*)", last)
    if len(parts) < len(above) or not stump:
        return False
    whole, mark, decimals = stump.groups()
    if not decimals and (
        mark or _STUMP_RATIO * float(whole) < min(float(units) for units, _ in parts)
    ):
        return True
    # Where zeros are written out, every number has as many decimals.
    places = {len(digits) for _, digits in parts}
    padded = len(places) == 1 and any(digits.endswith("0") for _, digits in parts)
    return padded and len(decimals) < min(places)
