"""From a file of any format to the table that is wanted."""

import re
from contextlib import suppress
from dataclasses import replace

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.parsing import arrays, columnar, json_text, rfiles
from factorscope.core._reading.parsing.blocks import Block, find_blocks, is_substantial, is_word
from factorscope.core._reading.parsing.decoding import rough_start, to_utf8
from factorscope.core._reading.parsing.errors import EmptyFile, damage_refused
from factorscope.core._reading.parsing.frames import frame_table
from factorscope.core._reading.parsing.header import parse_block
from factorscope.core._reading.parsing.sheet import Sheet, checked_separator, text_sheet
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.parsing.variables import tables_among
from factorscope.core._reading.parsing.workbook import is_workbook, workbook_sheets
from factorscope.core._reading.terms import (
    AmbiguousInput,
    Options,
    Report,
    excerpt,
    field_meaning,
    key,
)

# Formats of typed values: how each begins, and what gives its one frame or its named variables.
_TYPED = (
    ("Parquet", columnar.PARQUET, columnar.parquet_frame),
    ("Feather", columnar.FEATHER, columnar.feather_frame),
    ("Stata", columnar.STATA, columnar.stata_frame),
    ("NumPy", arrays.NPY, arrays.npy_variables),
    ("NumPy", arrays.NPZ, arrays.npz_variables),
    ("MATLAB", arrays.MATLAB, arrays.matlab_variables),
    ("R", rfiles.R_DATA, rfiles.r_variables),
    ("JSON", json_text.JSON, json_text.json_variables),
)
_FIRST_BYTES = 1 << 23  # Enough of a large text to tell its width.
_FEWEST_JOINED = 3  # Two sheets under one header may as well be two versions of one series.
_YEAR = re.compile(r"(19|20)\d\d")
_SLASH = re.compile(r"[/\\]")
_PRICES = {"adjusted", "close", "quote", "price"}


def read_sheets(file: Upload, options: Options, report: Report) -> list[Sheet]:
    if is_workbook(file):
        return workbook_sheets(file, options)
    # Decoding copies the whole text, so its first rows are sized before that.
    if len(file.content) > 8 * _FIRST_BYTES and not file.content.isascii():
        checked_separator(file.name, rough_start(file.content, _FIRST_BYTES), options.limits)
    return [text_sheet(file.name, to_utf8(file, options.encoding, report), options.limits)]


def typed_table(file: Upload, options: Options, report: Report) -> Table | None:
    """The table of a file that is neither text nor a workbook. None for one that is."""
    for what, start, load in _TYPED:
        if start.match(file.content):
            with damage_refused(file.name, f"{what} file"):
                found = load(file, options.limits, report)
                if isinstance(found, dict):
                    frames = tables_among(file.name, found, options.limits, report)
                    found = frames[_variable(file.name, list(frames), options, report)]
                return frame_table(file.name, found, options).with_periods(report)
    return None


def file_tables(file: Upload, options: Options, report: Report) -> list[Table]:
    """The table that is wanted, or all of them where each is one series."""
    if (table := typed_table(file, options, report)) is not None:
        return [table]
    sheets = read_sheets(file, options, report)
    blocks = [block for sheet in sheets for block in find_blocks(sheet)]
    if not blocks:
        raise EmptyFile(
            f"{file.name}: it has no rows of numbers. Choose a table of prices or returns, with "
            "a row for each date and a column for each series."
        )
    tables = _named(blocks)
    real = {name: block for name, block in tables.items() if is_substantial(block)}
    real = {name: block for name, block in real.items() if not block.sheet.hidden} or real
    if options.table is None and (alike := _a_series_each(real)):
        report.note("tables_joined", alike)
        report.note("other_tables", [name for name in real if name not in alike])
        # A series is named after the last part of its file's path, so a title must be no path.
        paths = {name: f"{file.name}/{_SLASH.sub('-', name)}" for name in alike}
        return [replace(parse_block(real[n], options, report), file=paths[n]) for n in alike]
    name = _chosen(file.name, list(tables), options.table) or _first(real or tables, options)
    _tell_choice(name, list(tables), report)
    return [parse_block(tables[name], options, report)]


def _first(blocks: dict[str, Block], options: Options) -> str:
    """The first table, or the first dated one where those before it only describe the data."""
    with suppress(InputError):
        for name, block in blocks.items() if len(blocks) > 1 else ():
            table = parse_block(block, options, Report())
            if table.is_dated:
                return name
            if not table.is_listing:
                break
    return next(iter(blocks))


def _a_series_each(blocks: dict[str, Block]) -> list[str]:
    """Three or more tables under one header with a close in it, such as a worksheet a ticker."""
    if len(blocks) < _FEWEST_JOINED:
        return []
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, block in blocks.items():
        if block.head and block.date_column is not None and not _YEAR.fullmatch(name):
            dates = block.sample[block.date_column]
            words = (column for column in block.sample if column and is_word(column[0]))
            if len(set(dates)) == len(dates) and all(len(set(column)) == 1 for column in words):
                groups.setdefault(tuple(block.sheet.cells(block.head[-1])), []).append(name)
    for header, names in groups.items():
        many = len(names) >= max(_FEWEST_JOINED, len(blocks) / 2)
        if many and _PRICES & set(map(field_meaning, header)):
            return names
    return []


def _variable(file: str, names: list[str], options: Options, report: Report) -> str:
    """Variables come in no meaningful order, so of several none is taken unasked."""
    name = _chosen(file, names, options.table)
    if name is None and len(names) > 1:
        raise AmbiguousInput(f"{file}: it holds several tables ({_listed(names)}).", "table", names)
    _tell_choice(name or names[0], names, report)
    return name or names[0]


def _tell_choice(name: str, names: list[str], report: Report) -> None:
    if len(names) > 1:
        report.choices["table"] = tuple(names)
        report.detect("table", name)
        report.note("table", names, table=name)


def _listed(names: list[str]) -> str:
    return "; ".join(f"{number}: {name}" for number, name in enumerate(names[:20], 1))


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
    raise AmbiguousInput(
        f"{file}: {wanted!r} does not name one of its tables ({_listed(names)}).", "table", names
    )
