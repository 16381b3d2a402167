"""From files of any format to the tables that are wanted."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from urllib.parse import unquote

import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Sources, Upload, open_sources
from factorscope.core._reading.options import AmbiguousInput, EmptyFile, Options
from factorscope.core._reading.parsing import arrays, columnar, json_text, rfiles
from factorscope.core._reading.parsing.blocks import Block, find_blocks, is_word
from factorscope.core._reading.parsing.decoding import rough_start, to_utf8
from factorscope.core._reading.parsing.frames import frame_table, tables_among
from factorscope.core._reading.parsing.header import parse_block
from factorscope.core._reading.parsing.sheet import Sheet, checked_separator, text_sheet
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.parsing.workbook import WORKBOOK, workbook_sheets
from factorscope.core._reading.report import Report, excerpt
from factorscope.core._reading.vocabulary import field_meaning, key

_PARTITION = re.compile(r"(?:^|(?<=/))([^/=]+)=([^/]*)/")
# Formats of typed values: how each begins, and what gives its one frame or its named variables.
_TYPED = (
    ("Parquet", columnar.PARQUET, columnar.parquet_frame),
    ("Feather", columnar.FEATHER, columnar.feather_frame),
    ("Stata", columnar.STATA, columnar.stata_frame),
    ("NumPy", arrays.NUMPY, arrays.numpy_variables),
    ("MATLAB", arrays.MATLAB, arrays.matlab_variables),
    ("R", rfiles.R_DATA, rfiles.r_variables),
    ("JSON", json_text.JSON, json_text.json_variables),
)
_FIRST_BYTES = 1 << 23  # Enough of a large text to tell its width.
_FEWEST_JOINED = 3  # Two sheets under one header may as well be two versions of one series.
_YEAR = re.compile(r"(19|20)\d\d")
_SLASH = re.compile(r"[/\\]")
_PRICES = {"adjusted", "close", "quote", "price"}


def source_tables(sources: Sources, options: Options, report: Report, alone: bool) -> list[Table]:
    """The tables that hold series. With `alone`, nothing else is read, so there must be one."""
    found: dict[int, list[Table]] = {}
    doubtful, empty, cells = {}, {}, 0
    for place, file in enumerate(open_sources(sources, options.limits, report)):
        try:
            found[place] = _file_tables(file, options, report)
            cells += sum(table.size for table in found[place])
            options.limits.check(file.name, cells=cells)
        except EmptyFile as error:
            empty[file.name] = error
        except AmbiguousInput as question:
            if question.option != "decimal":
                raise
            doubtful[place] = file
    # Where one file leaves the decimal mark open, the others settle it.
    settled = replace(options, decimal=report.detected("decimal"))
    found |= {place: _file_tables(file, settled, report) for place, file in doubtful.items()}
    if alone and not found:
        raise next(iter(empty.values()))
    report.note("empty_files", empty)
    tables = _with_partitions(table for place in sorted(found) for table in found[place])
    if len(tables) > 1 and any(table.is_dated for table in tables):
        listings = [table.file for table in tables if table.is_listing]
        if len(listings) <= len(tables) / 2:
            report.note("listings", listings)
            return [table for table in tables if not table.is_listing]
    return tables


def _with_partitions(tables: Iterable[Table]) -> list[Table]:
    """Parts in folders such as ticker=AAPL are one table, with a column for each such name."""
    groups: dict[object, list[Table]] = {}
    for table in tables:
        for name, value in (folders := _PARTITION.findall(table.file)):
            if name not in table.names:
                table.names.append(name)
                table.columns.append(pa.repeat(unquote(value), len(table)))
                table.levels = [[*row, ""] for row in table.levels]
        shape = (*table.names, *(column.type for column in table.columns))
        groups.setdefault(shape if folders else table, []).append(table)
    return [parts[0] if len(parts) == 1 else _stacked(parts) for parts in groups.values()]


def _stacked(parts: list[Table]) -> Table:
    name = _PARTITION.split(parts[0].file)[0].rstrip("/") or "Partitions"
    columns = map(pa.concat_arrays, zip(*(part.columns for part in parts), strict=True))
    return replace(parts[0], file=name, columns=[*columns], where=lambda i: f"{name}, row {i + 1}")


def read_sheets(file: Upload, options: Options, report: Report) -> list[Sheet]:
    if WORKBOOK.match(file.content):
        with _damage_refused(file.name, "workbook", "damaged, cut off or has a password"):
            return workbook_sheets(file, options)
    # Decoding copies the whole text, so its first rows are sized before that.
    if len(file.content) > 8 * _FIRST_BYTES and not file.content.isascii():
        checked_separator(file.name, rough_start(file.content, _FIRST_BYTES), options.limits)
    return [text_sheet(file.name, to_utf8(file, options.encoding, report), options.limits)]


def typed_table(file: Upload, options: Options, report: Report) -> Table | None:
    """The table of a file that is neither text nor a workbook. None for one that is."""
    for what, start, load in _TYPED:
        if start.match(file.content):
            with _damage_refused(file.name, f"{what} file"):
                found = load(file, options.limits, report)
                if isinstance(found, dict):
                    frames = tables_among(file.name, found, options.limits, report)
                    found = frames[_chosen(file.name, [*frames], options.table, report)]
                return frame_table(file.name, found, options, report)
    return None


def _file_tables(file: Upload, options: Options, report: Report) -> list[Table]:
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
    real = {name: block for name, block in tables.items() if block.is_substantial}
    real = {name: block for name, block in real.items() if not block.sheet.hidden} or real
    if options.table is None and (alike := _a_series_each(real)):
        report.note("tables_joined", alike)
        report.note("other_tables", [name for name in real if name not in alike])
        # A series is named after the last part of its file's path, so a title must be no path.
        paths = {name: f"{file.name}/{_SLASH.sub('-', name)}" for name in alike}
        return [replace(parse_block(real[n], options, report), file=paths[n]) for n in alike]
    wanted = _first(real or tables, options) if options.table is None else options.table
    return [parse_block(tables[_chosen(file.name, [*tables], wanted, report)], options, report)]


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


def _named(blocks: list[Block]) -> dict[str, Block]:
    tables: dict[str, Block] = {}
    for number, block in enumerate(blocks, 1):
        alone = sum(other.sheet is block.sheet for other in blocks) == 1
        titles = [block.sheet.title, "" if alone and block.sheet.title else block.title]
        name = excerpt(": ".join(filter(None, titles)), 100) or f"Table {number}"
        tables[f"{name} ({number})" if name in tables else name] = block
    return tables


def _chosen(file: str, names: list[str], wanted: str | int | None, report: Report) -> str:
    """By name, by number from 1, or by a part of the name that only one table has.

    Variables come in no meaningful order, so of several none is taken unasked.
    """
    text = str(wanted)
    if wanted is None or wanted in names:
        found = names if wanted is None else [text]
    elif text.removeprefix("-").isdecimal():
        found = [name for number, name in enumerate(names, 1) if number == int(text)]
    else:
        found = [name for name in names if key(text) == key(name)]
        found = found or [name for name in names if key(text) in key(name)]
    if len(found) != 1:
        cause = "it holds several" if wanted is None else f"{wanted!r} does not name one of its"
        numbered = "; ".join(f"{number}: {name}" for number, name in enumerate(names[:20], 1))
        raise AmbiguousInput(f"{file}: {cause} tables ({numbered}).", "table", names)
    if len(names) > 1:
        report.choices["table"] = tuple(names)
        report.seen["table"].add(found[0])
        report.note("table", names, table=found[0])
    return found[0]


@contextmanager
def _damage_refused(name: str, what: str, how: str = "cut off or damaged") -> Iterator[None]:
    """Around another library's parser, which may fail on a damaged file in any way at all."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except BaseException as error:
        # A panic in Rust code arrives as a BaseException that cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = f"the {what} is {how} ({excerpt(str(error), 120) or type(error).__name__})"
        raise InputError(f"{name}: {cause}. Download or save it again, or as CSV.") from error
