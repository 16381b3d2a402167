"""Following a settled outline: from a table's columns to its series. Nothing is guessed here."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import CHOSEN, as_written
from factorscope.core._reading.arranging.fields import Grid, Headings, crossed_names, grid_with
from factorscope.core._reading.arranging.outline import BLANK, OTHER_FIELD, TEXT, Outline
from factorscope.core._reading.arranging.times import dates_above
from factorscope.core._reading.options import ReadingError
from factorscope.core._reading.parsing import Table, unmerged
from factorscope.core._reading.report import Report, row_name
from factorscope.core._reading.vocabulary import means, plain_form, value_meaning
from factorscope.core._reading.words import CRSP_CODES, MISSING_CODES

_MOST_UNADJUSTED = 0.05  # Of the prices, the share that may be lost for want of a split factor.
# A second class is a series of its own with this many rows, and this share of its key's.
_LASTING_ROWS, _LASTING = 5, 0.2


class Source(NamedTuple):
    """What a table says of a series.

    Attributes:
        about: Units and titles that hold for the whole table.
        says_percent, percent_signs: As for a `Table`.
        field: What the values are called, or nothing where there is no word for it.
        code: FRED's transform code.
    """

    file: str
    about: str
    says_percent: bool
    percent_signs: bool
    field: str
    code: str | None


# One table's series, oldest first by date, by its own count of time or by row number.
Part = tuple[pd.DataFrame, list[Source]]


def extract(outline: Outline) -> Part | None:
    """The table's series, unless it has no column of values."""
    table, report = outline.table, outline.report
    unused = {j: outline.column(j).reason or CHOSEN for j in outline.at("unused")}
    for j, reason in unused.items():
        if reason not in (BLANK, OTHER_FIELD):
            report.note("columns", [table.label(j)], reason=reason)
    if not (columns := outline.at("value")):
        return None
    keyed = outline.layout == "transposed" or outline.at("key")
    frame, fields, codes = _by_keys(outline) if keyed else _by_columns(outline)
    frame = in_order(frame, None if keyed else table, table.file, report)
    if fields[0] and (outline.field or outline.one_series or OTHER_FIELD in unused.values()):
        report.note("field", [table.file], field=fields[0])
    labels = (table.sample(j) for j in unused if table.is_text(j))
    about = [cells[0] for cells in labels if len(set(cells)) == 1]
    about += [row[columns[0]] for row in table.levels]
    said = table.file, " ".join(about), table.says_percent, table.percent_signs
    sources = [Source(*said, field, code) for field, code in zip_longest(fields, codes)]
    return frame.rename(columns=as_written), sources


def _by_columns(outline: Outline) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Of a wide table: its series, their fields, and any transform codes."""
    table, columns = outline.table, outline.numeric()
    outline.options.limits.check_panel(table.file, len(table), len(outline.at("value")))
    read, rows = _numbers(outline), headings(table, columns)
    kept = [i for i, j in enumerate(columns) if j in read]
    if grid := _grid(outline, rows):
        names = grid.names(kept, outline.report)
        if len(read) == 1:
            read = {j: _split_adjusted(outline, j, values) for j, values in read.items()}
    elif len(columns) == 1 and not table.names[columns[0]]:
        names = [outline.title]
    else:
        crossed = crossed_names(rows)
        names = [crossed[i] or table.label(columns[i]) for i in kept]
        if crossed == rows[0]:
            outline.report.note("further_header", (listed(row).strip() for row in rows[1:]))
    frame = pd.DataFrame(np.array([*read.values()]).T, outline.index, names, copy=False)
    fields = [grid.fields[i] if grid else "" for i in kept]
    return frame, fields, [table.codes[j] for j in read] if table.codes else []


def _by_keys(outline: Outline) -> tuple[pd.DataFrame, list[str], list[str]]:
    frame, rows, fields = keyed_series(outline)
    names = [" ".join(filter(None, row)) for row in zip(*rows, strict=True)]
    if field := outline.field:
        if not (grid := _grid(outline, rows)) or field not in grid.fields:
            raise outline.table.refusal(f"it has no {field!r}, which the plan takes", "field")
        kept = [i for i, own in enumerate(grid.fields) if own == field]
        frame, fields = frame.iloc[:, kept], [field] * len(kept)
        names = grid.names(kept, outline.report)
    return frame.set_axis(names, axis=1), fields, []


def headings(table: Table, columns: list[int]) -> Headings:
    """The rows of the header over some columns, the one with the names first."""
    levels = [row for row in table.levels if any(row[1:]) and row is not table.codes]
    # A blank in one of several header rows is part of a merged cell.
    names = table.names if levels else [table.label(j) for j in table.positions]
    return [[row[j] for j in columns] for row in (names, *levels)]


def keyed_series(outline: Outline) -> tuple[pd.DataFrame, Headings, list[str]]:
    """Of a long or transposed table: its series, their keys, and the heading of each's values."""
    table, keys, limits = outline.table, outline.keys, outline.options.limits
    if outline.layout == "transposed":
        outline.report.note("transposed")
        limits.check_panel(table.file, len(outline.at("value")), len(table))
        read = _numbers(outline)
        kept = [j in read for j in outline.at("value")]
        index = outline.index[kept] if outline.times else pd.RangeIndex(1, len(read) + 1)
        rows = [unmerged(table.cells(j)) for j in keys[:-1]]
        rows.append(table.cells(keys[-1]) if keys else [""] * len(table))
        rows[0] = [name or f"Row {i}" for i, name in enumerate(rows[0], 1)]
        words = dates_above(table).get(next(iter(read)), ("", ""))[1]
        return pd.DataFrame(np.array([*read.values()]), index), rows, [words] * len(table)
    outline.report.note("long", keys=listed([repr(table.label(j)) for j in keys]))
    places, read = Places(outline), _numbers(outline)
    width = len(places.headings[0])
    limits.check_panel(table.file, len(places.labels), width * len(read))
    grids = [places.pivot(_split_adjusted(outline, j, read[j])) for j in read]
    values = np.hstack(grids) if len(grids) > 1 else grids[0]
    called = [table.titles[j] for j in read for _ in range(width)]
    rows = [row * len(read) for row in places.headings] + [called] * (len(read) > 1)
    return pd.DataFrame(values, places.labels, copy=False), rows, called


def _grid(outline: Outline, rows: Headings) -> Grid | None:
    if outline.one_series:
        return Grid([outline.title] * len(rows[0]), rows[0])
    return grid_with(rows, outline.field) if outline.field else None


def _numbers(outline: Outline) -> dict[int, np.ndarray]:
    table, percent, report, read = outline.table, outline.options.percent, outline.report, {}
    for j in outline.at("value"):
        if table.may_be_values(j) and (values := table.numbers(j, percent, report)) is not None:
            read[j] = values
        elif outline.column(j).reason == CHOSEN:
            raise table.refusal(f"{table.titles[j]!r} holds no numbers, so no values", "field")
        else:
            report.note("columns", [table.label(j)], reason=TEXT)
    if not read:
        raise table.no_numbers()
    return read


def _split_adjusted(outline: Outline, j: int, prices: np.ndarray) -> np.ndarray:
    """Raw prices over the table's cumulative split factor, as CRSP and Compustat give one."""
    table, report = outline.table, outline.report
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


def in_order(frame: pd.DataFrame, table: Table | None, file: str, report: Report) -> pd.DataFrame:
    """Oldest first, each date once. `table` gives the lines, where the rows are the table's."""
    if frame.index.has_duplicates:
        merged = frame.groupby(level=0, sort=False).first()
        values, firsts = frame.to_numpy(), merged.reindex(frame.index).to_numpy()
        if (differs := ((values != firsts) & ~np.isnan(values)).any(axis=1)).any():
            row = int(differs.argmax())
            place = table.where(row) if table else file
            cause = f"{place}: {row_name(frame.index[row])} appears again with other values"
            raise ReadingError(f"{cause}. Keep one row for each date. Is the table long?", "key")
        repeated = frame.index.duplicated() & frame.reset_index(drop=True).duplicated().to_numpy()
        report.note("repeated_rows", map(row_name, frame.index[repeated]))
        frame = merged
    if not frame.index.is_monotonic_increasing:
        report.note("sorted")
        frame = frame.sort_index()
    return frame


class Places:
    """Where each row of a long table goes.

    Attributes:
        rows, series: Positions in `labels` and in `headings`. A row with series -1 is dropped.
        headings: For each key, its text for each series.
    """

    def __init__(self, outline: Outline) -> None:
        self.table, self.report, keys = outline.table, outline.report, outline.keys
        self.rows, self.labels = pd.factorize(outline.index, sort=True)
        self.series, self.headings = np.zeros(len(self.rows), dtype=np.int64), Headings()
        for codes, texts in (self._first_key(keys[0]), *map(self.table.labels, keys[1:])):
            self.series, pairs = pd.factorize(self.series * len(texts) + codes)
            self.headings = [[row[i] for i in pairs // len(texts)] for row in self.headings]
            self.headings.append([texts[i] for i in pairs % len(texts)])
        self._merge_spellings()
        for j in outline.at("class"):
            self._part_classes(j)

    def pivot(self, values: np.ndarray) -> np.ndarray:
        filled = np.flatnonzero(~np.isnan(values) & (self.series >= 0))
        rows, series, values = self.rows[filled], self.series[filled], values[filled]
        grid = np.full((len(self.labels), len(self.headings[0])), np.nan)
        grid[rows, series] = values
        if (clash := grid[rows, series] != values).any():
            row, one = rows[clash.argmax()], series[clash.argmax()]
            twins = np.flatnonzero((rows == row) & (series == one))
            i = filled[twins[(values[twins] != values[twins[0]]).argmax()]]
            raise ReadingError(
                f"{self.table.where(i)}: {self.headings[0][one]} appears again on "
                f"{row_name(self.labels[row])} with another value. Keep one row for each series "
                "and date, or add the column that tells them apart.",
                "key",
            )
        self.report.note("repeated_rows", n=len(filled) - int((~np.isnan(grid)).sum()))
        return grid

    def _first_key(self, j: int) -> tuple[np.ndarray, list[str]]:
        codes, texts = self.table.labels(j)
        if "" not in texts:
            return codes, texts
        blank = codes == texts.index("")
        if blank[0] or blank.mean() < 1 / 2:
            where = self.table.where(int(blank.argmax()))
            raise InputError(f"{where}: the ticker is missing. Add it, or remove the row.")
        self.report.note("merged_key")
        codes, used = pd.factorize(np.array(unmerged(self.table.cells(j)), dtype=object))
        return codes, list(used)

    def _merge_spellings(self) -> None:
        """Names that differ only in form, and never share a date, are one series."""
        names, groups = [*zip(*self.headings, strict=True)], defaultdict(list)
        for i, name in enumerate(names):
            groups[tuple(map(plain_form, name))].append(i)
        for group in groups.values():
            if len(group) > 1 and pd.Index(self.rows[np.isin(self.series, group)]).is_unique:
                usual = names[max(group, key=np.bincount(self.series).__getitem__)]
                for i in (i for i in group if names[i] != usual):
                    change, names[i] = f"{' '.join(names[i])} as {' '.join(usual)}", usual
                    self.report.note("spellings", [change], what="name")
        merged, kept = pd.factorize(pd.Series(names))
        self.series, self.headings = merged[self.series], [*map(list, zip(*kept, strict=True))]

    def _part_classes(self, j: int) -> None:
        """A lasting second class, as of shares, is a further series. A stray row is dropped."""
        (classes, words), series, n = self.table.labels(j), self.series, len(self.headings[0])
        pair, pairs = pd.factorize(series * len(words) + classes)
        owners, tiny = pairs // len(words), 1 / (len(series) + 1)
        # Where a key has several rows at one time, it keeps the class that it usually has.
        merit = pd.Series(np.bincount(pair)[pair] + tiny * np.bincount(classes)[classes])
        merit -= tiny**2 * pair
        usual = np.asarray(merit == merit.groupby(self.rows * n + series).transform("max"))
        extra = np.bincount(pair[~usual], minlength=len(pairs))
        least = np.maximum(_LASTING_ROWS, _LASTING * np.bincount(series)[owners])
        apart = np.isin(pair, lasting := np.flatnonzero(extra >= least))
        stray = np.flatnonzero(~usual & ~apart).tolist()
        dropped = (f"{self.table.where(i)}: {words[classes[i]]}" for i in stray)
        self.report.note("second_class", dropped, column=self.table.label(j))
        names = self.headings = [row + [row[owners[i]] for i in lasting] for row in self.headings]
        for place, i in enumerate(lasting, n):
            names[-1][place] = f"{names[-1][place]} {words[pairs[i] % len(words)]}".strip()
        self.series = np.where(apart, n + lasting.searchsorted(pair), np.where(usual, series, -1))
