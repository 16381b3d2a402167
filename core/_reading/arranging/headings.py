"""Which columns are series and what they are called, where headings name tickers and fields."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from os.path import commonprefix

import numpy as np

from factorscope.core._reading.arranging.bars import MOST_FIELDS, behave_as_fields
from factorscope.core._reading.arranging.fields import Chooser, are_fields
from factorscope.core._reading.parsing import unmerged
from factorscope.core._reading.terms import Report, field_key

_FIELD = r"adj[ ._]?close|adjusted|close|open|high|low|volume"
_JOINED = [
    re.compile(rf"(?P<ticker>.+?)[ ._:]+(?P<field>{_FIELD})", re.IGNORECASE),
    re.compile(rf"(?P<field>{_FIELD})[ ._:]+(?P<ticker>.+)", re.IGNORECASE),
]
_TRIED = 5  # The first ticker may have listed late, so a few are looked at.
_HEADER_ROWS, _FIELDS_A_RUN = 4, 12  # The most that vendors write.
Column = Callable[[int], np.ndarray]


@dataclass(frozen=True)
class Grid:
    """A ticker and a field for each column."""

    tickers: list[str]
    fields: list[str]

    @property
    def is_full(self) -> bool:
        """Whether no pair repeats, and some field is there for every ticker."""
        distinct = len(set(zip(self.tickers, self.fields, strict=True))) == len(self.fields)
        named = all(self.tickers) and all(self.fields)
        return distinct and named and max(Counter(self.fields).values()) == len(set(self.tickers))

    def names(self, kept: list[int], report: Report) -> list[str]:
        """The tickers at these positions, with their fields where a ticker has several."""
        counts = Counter(self.tickers[i] for i in kept)
        report.note("no_field", sorted({*self.tickers} - counts.keys()), field=self.fields[kept[0]])
        return [
            self.tickers[i] + f" {self.fields[i]}" * (counts[self.tickers[i]] > 1) for i in kept
        ]

    def of_one_ticker(self, column: Column) -> dict[str, np.ndarray]:
        """The fields of the ticker that has most values, among the first few."""
        firsts = [
            self.tickers.index(ticker) for ticker in list(dict.fromkeys(self.tickers))[:_TRIED]
        ]
        ticker = self.tickers[max(firsts, key=lambda i: np.isfinite(column(i)).sum())]
        return {f: column(i) for i, f in enumerate(self.fields) if self.tickers[i] == ticker}

    def choose(
        self, file: str, column: Column, chooser: Chooser, guessed: bool, among: Iterable[int]
    ) -> tuple[str, str]:
        """One of the fields at the positions `among`, and the reason."""
        found = cache(lambda: self.of_one_ticker(column))
        # An adjusted close that is empty gives way to the close.
        filled = [self.fields[i] for i in among if not np.isnan(column(i)).all()]
        blank = np.full(len(column(0)), np.nan)
        return chooser.choose(file, filled or self.fields, lambda f: found().get(f, blank), guessed)


def grid_with(rows: list[list[str]], field: str) -> Grid | None:
    """The headings as tickers and fields, such that this is one of the fields."""
    grids = [*_stacked(rows), *_joined(rows[0])]
    alike = (grid for grid in grids if field_key(field) in map(field_key, set(grid.fields)))
    return next((grid for grid in grids if field in grid.fields), None) or next(alike, None)


def find_grid(
    rows: list[list[str]], column: Column, chooser: Chooser, guess: bool, ask: bool
) -> tuple[Grid, bool] | None:
    """The headings as tickers and fields, and whether only their shape says so.

    Args:
        rows: The rows of the header, the one with the names first.
        guess: False to go by the names alone.
        ask: Whether two rows of headings that cross are doubted, whatever they mean.
    """
    if chooser.wanted and (grid := grid_with(rows, chooser.wanted)):
        return grid, False
    stacked = list(_stacked(rows))
    grids = [*stacked, *_joined(rows[0])]
    for grid in grids:
        if are_fields(grid.fields, chooser.traded):
            return grid, False
    grids = [g for g in grids if guess and min(len(set(g.tickers)), len(set(g.fields))) > 1]
    for grid in (grid for grid in grids if len(set(grid.fields)) <= MOST_FIELDS):
        if behave_as_fields([*grid.of_one_ticker(column).values()], True, chooser.traded):
            return grid, True
    crossed = [grid for grid in grids if grid in stacked and ask and chooser.traded]
    return (min(crossed, key=lambda grid: len(set(grid.fields))), True) if crossed else None


def crossed_names(rows: list[list[str]]) -> list[str]:
    """The names, each with its heading from another row where they would otherwise repeat."""
    if len(set(rows[0])) < len(rows[0]):
        for grid in _stacked(rows):
            return [f"{a} {b}" for a, b in zip(grid.tickers, grid.fields, strict=True)]
    return rows[0]


def _stacked(rows: list[list[str]]) -> Iterator[Grid]:
    rows = rows[:_HEADER_ROWS]
    pairs = list(permutations(rows, 2))
    for fields in rows if len(rows) > 2 else ():
        others = zip(*(unmerged(row) for row in rows if row is not fields), strict=True)
        pairs.append(([" ".join(cells) for cells in others], fields))
    for tickers, fields in pairs:
        grid = Grid(unmerged(tickers), unmerged(fields))
        # One word above a file's fields is a caption, unless it is written over each of them.
        if (all(tickers) or len(set(grid.tickers)) > 1) and grid.is_full:
            yield grid


def _joined(names: list[str]) -> Iterator[Grid]:
    """Names such as AAA_Close or Close (AAA)."""
    for pattern in _JOINED:
        if all(map(pattern.fullmatch, names)) and not are_fields(names):
            found = [match for name in names if (match := pattern.fullmatch(name))]
            yield Grid([match["ticker"] for match in found], [match["field"] for match in found])
    for mark in "_.:|,( -":
        if not all(mark in name for name in names):
            continue
        for split in (str.rpartition, str.partition):
            parts = [split(name, mark)[::2] for name in names]
            one, other = ([part[side].strip(" '()_-") for part in parts] for side in (0, 1))
            if min(len(set(one)), len(set(other))) > 1:
                yield from (g for g in (Grid(one, other), Grid(other, one)) if g.is_full)
    # With no mark between them, the tickers are what each run of names starts with.
    for width in (n for n in range(2, min(_FIELDS_A_RUN + 1, len(names))) if not len(names) % n):
        stems = [commonprefix(names[i : i + width]) for i in (0, width)]  # noqa: RUF071
        fields = [name.removeprefix(stems[0]) for name in names[:width]] * (len(names) // width)
        if all(stems) and all(map(str.endswith, names, fields)):
            grid = Grid([n.removesuffix(f) for n, f in zip(names, fields, strict=True)], fields)
            if grid.is_full and not any(map(str.isdecimal, fields[:width])):
                yield grid
