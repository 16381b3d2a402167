"""Following a settled outline: from a table's columns to its series. Nothing is guessed here."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from factorscope.core._base import listed
from factorscope.core._panels import CHOSEN, TIME_PARTS, as_written
from factorscope.core._reading.arranging.clock import in_order
from factorscope.core._reading.arranging.headings import Grid, crossed_names, grid_with
from factorscope.core._reading.arranging.long import Places, key_columns
from factorscope.core._reading.arranging.outline import BLANK, OTHER_FIELD, TEXT, Outline
from factorscope.core._reading.arranging.times import WHOLE_TIME, Times, read_cells, read_times
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import Table, are_dates, is_date, unmerged
from factorscope.core._reading.terms import (
    CODE_ROWS,
    CRSP_CODES,
    MISSING_CODES,
    Options,
    Report,
    key,
    means,
    value_meaning,
)

_MOST_UNADJUSTED = 0.05  # Of the prices, the share that may be lost for want of a split factor.
_MOST_LABELS, _FEWEST_DATES = 8, 5  # Columns of numbers beside dates; dates among other words.
_DATE_WITHIN = re.compile(
    r"(?<!\d)(?:\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    r"|(?:19|20)\d\d(?:[-/.]\d\d?[-/.]\d\d?|[- ]?[QqMm]\d\d?|[-/]\d\d|\d{4})?)(?!\d)"
)


@dataclass(frozen=True)
class Source:
    """What a table says of a series.

    Attributes:
        about: Units and titles that hold for the whole table.
        says_percent, percent_signs: As for a `Table`.
        field: What the values are called, where there is a word for it.
        code: FRED's transform code.
    """

    file: str = ""
    about: str = ""
    says_percent: bool = False
    percent_signs: bool = False
    field: str | None = None
    code: str | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """One table's series, oldest first by date, by its own count of time or by row number."""

    values: pd.DataFrame
    sources: list[Source]


def take_times(outline: Outline, options: Options, report: Report) -> None:
    table, columns = outline.table, outline.at("time")
    parts = {outline.column(j).part or "": j for j in columns}
    named = " ".join(part for part in TIME_PARTS if part in parts)
    if outline.layout == "transposed":
        if columns:
            raise table.refusal("its dates run across the top, so no column is the time", "layout")
        if dated := dates_above(table):
            cells = [dated[j][0] if j in dated else table.names[j] for j in outline.at("value")]
            outline.times = read_cells(cells, lambda _: f"{table.file}, header", options, report)
    elif columns and (len(parts) < len(columns) or not WHOLE_TIME.fullmatch(named)):
        names = listed([repr(table.titles[j]) for j in columns])
        raise table.refusal(f"no whole time can be made of {names}", "time")
    elif columns:
        outline.times = read_times(table, parts, options, report)
        if not outline.times.dated:
            report.note("counted_time", column=table.label(columns[0]))
    elif outline.at("key"):
        outline.times = date_in_name(table, options, report)
        if outline.times is None:
            raise table.refusal("a long table needs a column with the time", "time")


def date_in_name(table: Table, options: Options, report: Report) -> Times | None:
    """The time of every row, in a set of one file a day."""
    if len(day := stem(table.file)) < len("20240131") or not is_date(day, numeric=True):
        return None
    return Times(read_cells([day], lambda _: table.file, options, report).labels.repeat(len(table)))


def dates_above(table: Table) -> dict[int, tuple[str, str]]:
    """By column, the date in its heading and the words around it. Empty unless most have one."""
    dated = {j: (x, "") for j, x in enumerate(table.names) if is_date(x, numeric=x[:1].isdigit())}
    cells = [cell for cell, _ in dated.values()]
    numbered = sum(name.isdecimal() for name in table.names) > len(dated)
    if len(dated) < _FEWEST_DATES:
        # Of a period's two ends, the last dates its return.
        within = {
            j: (found[-1], " ".join(_DATE_WITHIN.sub(" ", name).split()).strip("_-. "))
            for j, name in enumerate(table.names)
            if (found := _DATE_WITHIN.findall(name)) and table.holds_numbers(j)
        }
        counts = Counter(words for _, words in within.values())
        dated = {j: pair for j, pair in within.items() if counts[pair[1]] >= _FEWEST_DATES} or dated
    if numbered or not (are_dates(cells) or not any(map(is_date, cells))):
        return {}
    numeric = sum(map(table.holds_numbers, range(len(table.names))))
    return dated if len(dated) >= (numeric - _MOST_LABELS) / 2 else {}


def extract(outline: Outline, options: Options, report: Report) -> Part | None:
    """The table's series, unless it has no column of values."""
    table, unused = outline.table, outline.at("unused")
    reasons = [outline.column(j).reason or CHOSEN for j in unused]
    for j, reason in zip(unused, reasons, strict=True):
        if reason not in (BLANK, OTHER_FIELD):
            report.note("columns", [table.label(j)], reason=reason)
    if not outline.at("value"):
        return None
    take = _by_keys if outline.layout == "transposed" or outline.at("key") else _by_columns
    frame, sources = take(outline, options, report)
    among_others = outline.field or outline.one_series or OTHER_FIELD in reasons
    if (field := sources[0].field) and among_others:
        report.note("field", [table.file], field=field)
    labels = (table.sample(j) for j in unused if table.is_text(j))
    about = [cells[0] for cells in labels if len(set(cells)) == 1]
    first = outline.at("value")[0]
    about += [row[first] for row in table.levels]
    said = Source(table.file, " ".join(about), table.says_percent, table.percent_signs)
    sources = [replace(said, field=source.field, code=source.code) for source in sources]
    return Part(frame.rename(columns=as_written), sources)


def _by_columns(
    outline: Outline, options: Options, report: Report
) -> tuple[pd.DataFrame, list[Source]]:
    table, columns = outline.table, outline.numeric()
    options.limits.check_panel(table.file, len(table), len(outline.at("value")))
    read, rows = _numbers(outline, options, report), headings(table, columns)
    kept = [i for i, j in enumerate(columns) if j in read]
    if grid := _grid(outline, rows):
        names = grid.names(kept, report)
        if len(read) == 1:
            read = {j: _split_adjusted(table, j, values, report) for j, values in read.items()}
    elif len(columns) == 1 and not table.names[columns[0]]:
        names = [outline.title]
    else:
        crossed = crossed_names(rows)
        names = [crossed[i] or table.label(columns[i]) for i in kept]
        if crossed == rows[0]:
            report.note("further_header", (listed(row).strip() for row in rows[1:]))
    codes = next((row for row in table.levels if key(row[0]) in CODE_ROWS), None)
    sources = [
        Source(field=grid.fields[i] if grid else None, code=codes[columns[i]] if codes else None)
        for i in kept
    ]
    index = outline.times.labels if outline.times else pd.RangeIndex(1, len(table) + 1)
    frame = pd.DataFrame(np.array([*read.values()]).T, index, names, copy=False)
    return in_order(frame, table, table.file, report), sources


def _by_keys(
    outline: Outline, options: Options, report: Report
) -> tuple[pd.DataFrame, list[Source]]:
    frame, rows, fields = keyed_series(outline, options, report)
    names = [" ".join(filter(None, row)) for row in zip(*rows, strict=True)]
    if outline.field:
        grid = _grid(outline, rows)
        if not grid or outline.field not in grid.fields:
            raise outline.table.refusal(
                f"it has no {outline.field!r}, which the plan takes", "field"
            )
        kept = [i for i, field in enumerate(grid.fields) if field == outline.field]
        frame, names = frame.iloc[:, kept], grid.names(kept, report)
        fields = [outline.field] * len(kept)
    frame = in_order(frame.set_axis(names, axis=1), None, outline.table.file, report)
    return frame, [Source(field=field or None) for field in fields]


def headings(table: Table, columns: list[int]) -> list[list[str]]:
    """The rows of the header over some columns, the one with the names first."""
    levels = [row for row in table.levels if any(row[1:]) and key(row[0]) not in CODE_ROWS]
    # A blank in one of several header rows is part of a merged cell.
    names = table.names if levels else [table.label(j) for j in range(len(table.names))]
    return [[row[j] for j in columns] for row in (names, *levels)]


def keyed_series(
    outline: Outline, options: Options, report: Report
) -> tuple[pd.DataFrame, list[list[str]], list[str]]:
    """Of a long or transposed table: its series, their keys, and the heading of each's values."""
    table, keys = outline.table, key_columns(outline)
    if outline.layout == "transposed":
        report.note("transposed")
        options.limits.check_panel(table.file, len(outline.at("value")), len(table))
        read = _numbers(outline, options, report)
        index: pd.Index = pd.RangeIndex(1, len(read) + 1)
        if outline.times:
            index = outline.times.labels[[j in read for j in outline.at("value")]]
        rows = [unmerged(table.cells(j)) for j in keys[:-1]]
        rows.append(table.cells(keys[-1]) if keys else [""] * len(table))
        rows[0] = [name or f"Row {i}" for i, name in enumerate(rows[0], 1)]
        words = dates_above(table).get(next(iter(read)), ("", ""))[1]
        return pd.DataFrame(np.array([*read.values()]), index), rows, [words] * len(table)
    report.note("long", keys=listed([repr(table.label(j)) for j in keys]))
    places, read = Places.of(outline, report), _numbers(outline, options, report)
    width = len(places.headings[0])
    options.limits.check_panel(table.file, len(places.labels), width * len(read))
    grids = [places.pivot(_split_adjusted(table, j, read[j], report), report) for j in read]
    called = [table.titles[j] for j in read for _ in range(width)]
    rows = [row * len(read) for row in places.headings] + [called] * (len(read) > 1)
    values = np.hstack(grids) if len(grids) > 1 else grids[0]
    return pd.DataFrame(values, places.labels, copy=False), rows, called


def _grid(outline: Outline, rows: list[list[str]]) -> Grid | None:
    if outline.one_series:
        return Grid([outline.title] * len(rows[0]), rows[0])
    return grid_with(rows, outline.field) if outline.field else None


def _numbers(outline: Outline, options: Options, report: Report) -> dict[int, np.ndarray]:
    table, read = outline.table, {}
    for j in outline.at("value"):
        blank = not (table.names[j] or table.sample(j))
        words = blank or (table.is_text(j) and table.holds_text(j))
        if not words and (values := table.numbers(j, options.percent, report)) is not None:
            read[j] = values
        elif outline.column(j).reason == CHOSEN:
            raise table.refusal(f"{table.titles[j]!r} holds no numbers, so no values", "field")
        else:
            report.note("columns", [table.label(j)], reason=TEXT)
    if not read:
        raise table.no_numbers()
    return read


def _split_adjusted(table: Table, j: int, prices: np.ndarray, report: Report) -> np.ndarray:
    """Raw prices over the table's cumulative split factor, as CRSP and Compustat give one."""
    at = next((i for i, name in enumerate(table.names) if means(name, "split divisor")), None)
    if at is None or value_meaning(table.names[j]) not in ("close", "quote", "price"):
        return prices
    factors, name = table.floats(at), table.label(at)
    priced = np.isfinite(prices) & ~np.isin(prices, (0, *CRSP_CODES, *MISSING_CODES))
    lacking = priced & ~(factors > 0)
    if lacking.sum() > _MOST_UNADJUSTED * priced.sum():
        report.note("split_factor_gaps", column=name)
        return prices
    report.note("split_factor", column=name)
    report.note("no_split_factor", map(table.where, np.flatnonzero(lacking).tolist()), column=name)
    return prices / np.where(priced, np.where(lacking, np.nan, factors), 1)
