"""The tables of a set of files, which settle each other's doubts."""

import re
from collections.abc import Iterable
from dataclasses import replace
from urllib.parse import unquote

import pyarrow as pa

from factorscope.core._reading.opening import Sources, open_sources
from factorscope.core._reading.parsing.errors import EmptyFile
from factorscope.core._reading.parsing.formats import file_tables
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.terms import AmbiguousInput, Options, Report

_PARTITION = re.compile(r"(?:^|(?<=/))([^/=]+)=([^/]*)/")


def source_tables(sources: Sources, options: Options, report: Report, alone: bool) -> list[Table]:
    """The tables that hold series. With `alone`, nothing else is read, so there must be one."""
    found: dict[int, list[Table]] = {}
    doubtful, empty, cells = {}, {}, 0
    for place, file in enumerate(open_sources(sources, options.limits, report)):
        try:
            found[place] = file_tables(file, options, report)
            cells += sum(len(table) * len(table.names) for table in found[place])
            options.limits.check(file.name, cells=cells)
        except EmptyFile as error:
            empty[file.name] = error
        except AmbiguousInput as question:
            if question.option != "decimal":
                raise
            doubtful[place] = file
    settled = replace(options, decimal=report.detected("decimal"))
    found |= {place: file_tables(file, settled, report) for place, file in doubtful.items()}
    if alone and not found:
        raise next(iter(empty.values()))
    report.note("empty_files", empty)
    tables = _with_partitions(table for place in sorted(found) for table in found[place])
    tables = [table.without(options.missing) for table in tables]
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
