"""From a file of any format to the table that is wanted."""

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.parsing.blocks import Block, find_blocks, is_substantial
from factorscope.core._reading.parsing.decoding import to_utf8
from factorscope.core._reading.parsing.header import parse_block
from factorscope.core._reading.parsing.parquet import is_parquet, parquet_table
from factorscope.core._reading.parsing.sheet import Sheet, text_sheet
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.parsing.workbook import is_workbook, workbook_sheets
from factorscope.core._reading.terms import REMEDIES, AmbiguousInput, Options, Report, excerpt, key


def read_sheets(file: Upload, options: Options, report: Report) -> list[Sheet]:
    if is_workbook(file):
        return workbook_sheets(file, options)
    return [text_sheet(file.name, to_utf8(file, options.encoding, report), options.limits)]


def read_table(file: Upload, options: Options, report: Report) -> Table:
    if is_parquet(file):
        return parquet_table(file, options)
    sheets = read_sheets(file, options, report)
    blocks = [block for sheet in sheets for block in find_blocks(sheet)]
    if not blocks:
        raise InputError(
            f"{file.name}: it has no rows of numbers. Choose a table of prices or returns, with "
            "a row for each date and a column for each series."
        )
    tables = _named(blocks)
    first = next((name for name, block in tables.items() if is_substantial(block)), None)
    name = _chosen(file.name, list(tables), options.table) or first or next(iter(tables))
    if len(tables) > 1:
        report.choices["table"] = tuple(tables)
        report.detect("table", name)
        text = f"Read {name!r}, one of {len(tables)} tables. Want another? {REMEDIES['table']}"
        report.say("detected", text, tables)
    return parse_block(tables[name], options, report)


def _named(blocks: list[Block]) -> dict[str, Block]:
    tables: dict[str, Block] = {}
    for number, block in enumerate(blocks, 1):
        alone = sum(other.sheet is block.sheet for other in blocks) == 1
        titles = [block.sheet.title, "" if alone and block.sheet.title else block.title]
        name = excerpt(": ".join(filter(None, titles)), 100) or f"Table {number}"
        tables[f"{name} ({number})" if name in tables else name] = block
    return tables


def _chosen(file: str, names: list[str], wanted: str | int | None) -> str | None:
    """By name, by number from 1, or by a part of the name that only one table has."""
    if wanted is None:
        return None
    if wanted in names:
        return str(wanted)
    if str(wanted).isdecimal():
        found = [name for number, name in enumerate(names, 1) if number == int(wanted)]
    else:
        found = [name for name in names if key(str(wanted)) == key(name)]
        found = found or [name for name in names if key(str(wanted)) in key(name)]
    if len(found) == 1 and not str(wanted).startswith("-"):
        return found[0]
    listed = "; ".join(f"{number}: {name}" for number, name in enumerate(names[:20], 1))
    raise AmbiguousInput(
        f"{file}: {wanted!r} does not name one of its tables ({listed}).", "table", names
    )
