"""From a table with one row for each time and series to a column for each series."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.parsing import Table, unmerged
from factorscope.core._reading.terms import ReadingError, Report, means, plain_form, row_name

# A second class is a series of its own with this many rows, and this share of its key's.
_LASTING_ROWS, _LASTING = 5, 0.2
Headings = list[list[str]]


@dataclass(frozen=True, eq=False)
class Places:
    """Where each row of a long table goes.

    Attributes:
        rows, series: Positions in `labels` and in `headings`. A row with series -1 is dropped.
        headings: For each key, its text for each series.
    """

    table: Table
    rows: np.ndarray
    labels: pd.Index
    series: np.ndarray
    headings: Headings

    @classmethod
    def of(cls, outline: Outline, report: Report) -> "Places":
        assert outline.times is not None
        table, keys = outline.table, key_columns(outline)
        rows, labels = pd.factorize(outline.times.labels, sort=True)
        series, headings = np.zeros(len(table), dtype=np.int64), Headings()
        for codes, texts in (_first_key(table, keys[0], report), *map(table.labels, keys[1:])):
            series, pairs = pd.factorize(series * len(texts) + codes)
            headings = [[row[i] for i in pairs // len(texts)] for row in headings]
            headings.append([texts[i] for i in pairs % len(texts)])
        series, headings = _spelled_alike(rows, series, headings, report)
        for j in outline.at("class"):
            series, headings = _with_class(table, j, rows, series, headings, report)
        return cls(table, rows, labels, series, headings)

    def pivot(self, values: np.ndarray, report: Report) -> np.ndarray:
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
        report.note("repeated_rows", n=len(filled) - int((~np.isnan(grid)).sum()))
        return grid


def key_columns(outline: Outline) -> list[int]:
    """In the file's order, but a ticker first."""
    return sorted(outline.at("key"), key=lambda j: not is_ticker(outline.table.names[j]))


def is_ticker(name: str) -> bool:
    return means(name, "ticker", "permanent id")


def _with_class(
    table: Table, j: int, rows: np.ndarray, series: np.ndarray, names: Headings, notes: Report
) -> tuple[np.ndarray, Headings]:
    """A lasting second class, as of shares, is a further series. A stray row of one is dropped."""
    classes, words = table.labels(j)
    n, cell = len(names[0]), pd.Series(rows * len(names[0]) + series)
    pair, pairs = pd.factorize(series * len(words) + classes)
    owners = pairs // len(words)
    # Where a key has several rows at one time, it keeps the class that it usually has.
    merit = pd.Series(np.bincount(pair)[pair] + np.bincount(classes)[classes] / (len(rows) + 1))
    merit -= pair / (len(rows) + 1) ** 2
    usual = np.asarray(merit == merit.groupby(cell).transform("max"))
    extra = np.bincount(pair[~usual], minlength=len(pairs))
    least = np.maximum(_LASTING_ROWS, _LASTING * np.bincount(series)[owners])
    apart = np.isin(pair, lasting := np.flatnonzero(extra >= least))
    stray = np.flatnonzero(~usual & ~apart).tolist()
    dropped = (f"{table.where(i)}: {words[classes[i]]}" for i in stray)
    notes.note("second_class", dropped, column=table.label(j))
    names = [row + [row[owners[i]] for i in lasting] for row in names]
    for place, i in enumerate(lasting, n):
        names[-1][place] = f"{names[-1][place]} {words[pairs[i] % len(words)]}".strip()
    return np.where(apart, n + np.searchsorted(lasting, pair), np.where(usual, series, -1)), names


def _first_key(table: Table, j: int, report: Report) -> tuple[np.ndarray, list[str]]:
    codes, texts = table.labels(j)
    if "" not in texts:
        return codes, texts
    blank = codes == texts.index("")
    if blank[0] or blank.mean() < 1 / 2:
        where = table.where(int(blank.argmax()))
        raise InputError(f"{where}: the ticker is missing. Add it, or remove the row.")
    report.note("merged_key")
    codes, used = pd.factorize(np.array(unmerged(table.cells(j)), dtype=object))
    return codes, list(used)


def _spelled_alike(
    rows: np.ndarray, series: np.ndarray, headings: Headings, report: Report
) -> tuple[np.ndarray, Headings]:
    """Names that differ only in form, and never share a date, are one series."""
    names, groups = [*zip(*headings, strict=True)], defaultdict(list)
    for i, name in enumerate(names):
        groups[tuple(map(plain_form, name))].append(i)
    for group in (group for group in groups.values() if len(group) > 1):
        if pd.Index(rows[np.isin(series, group)]).is_unique:
            usual = names[max(group, key=np.bincount(series).__getitem__)]
            for i in (i for i in group if names[i] != usual):
                report.note(
                    "spellings", [f"{' '.join(names[i])} as {' '.join(usual)}"], what="name"
                )
                names[i] = usual
    merged, kept = pd.factorize(pd.Series(names))
    return merged[series], [list(row) for row in zip(*kept, strict=True)]
