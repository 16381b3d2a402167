"""Which columns are series and what they are called, where headings name tickers and fields."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import permutations, takewhile

import numpy as np

from factorscope.core._reading.arranging.bars import MOST_FIELDS, behave_as_fields
from factorscope.core._reading.arranging.fields import Chooser, are_fields
from factorscope.core._reading.terms import field_key

_FIELD = r"adj[ ._]?close|adjusted|close|open|high|low|volume"
_JOINED = [
    re.compile(rf"(?P<ticker>.+?)[ ._:]+(?P<field>{_FIELD})", re.IGNORECASE),
    re.compile(rf"(?P<field>{_FIELD})[ ._:]+(?P<ticker>.+)", re.IGNORECASE),
]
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

    def of_one_ticker(self, column: Column) -> dict[str, np.ndarray]:
        """The fields of the ticker that has most values, among the first few."""
        firsts = [self.tickers.index(ticker) for ticker in list(dict.fromkeys(self.tickers))[:5]]
        ticker = self.tickers[max(firsts, key=lambda i: np.isfinite(column(i)).sum())]
        return {f: column(i) for i, f in enumerate(self.fields) if self.tickers[i] == ticker}

    def behaves_so(self, column: Column) -> bool:
        few = len(set(self.fields)) <= MOST_FIELDS
        return few and behave_as_fields([*self.of_one_ticker(column).values()], sure=True)

    def pick(
        self,
        file: str,
        column: Column,
        chooser: Chooser,
        guessed: bool = False,
        wanted: str | None = None,
    ) -> tuple[dict[int, str], str]:
        """The positions of one field, with their tickers, and that field."""

        def values(field: str) -> np.ndarray:
            if not found:
                found.update(self.of_one_ticker(column))
            return found.get(field, np.full(len(column(0)), np.nan))

        found: dict[str, np.ndarray] = {}
        # An adjusted close that is empty gives way to the close.
        filled: dict[str, bool] = {}
        for i, field in enumerate(self.fields):
            filled[field] = filled.get(field) or not np.isnan(column(i)).all()
        fields = [field for field in filled if filled[field]] or self.fields
        chosen = chooser.choose(file, fields, values, guessed, wanted)
        picked = {i: self.tickers[i] for i, field in enumerate(self.fields) if field == chosen}
        kept = set(picked.values())
        lacking = [ticker for ticker in dict.fromkeys(self.tickers) if ticker not in kept]
        chooser.report.count("dropped", f"Dropped {{n}} ticker(s) with no {chosen!r}.", lacking)
        return picked, chosen


def find_grid(
    rows: list[list[str]], column: Column, wanted: str | None, guess: bool
) -> tuple[Grid, bool] | None:
    """The headings as tickers and fields, and whether only their shape says so.

    Args:
        rows: The rows of the header, the one with the names first.
        guess: False to go by the names alone.
    """
    stacked = list(_stacked(rows))
    grids = [*stacked, *_joined(rows[0])]
    for grid in grids if wanted else ():
        if field_key(wanted or "") in map(field_key, set(grid.fields)):
            return grid, False
    for grid in grids:
        if are_fields(grid.fields):
            return grid, False
    grids = [grid for grid in grids if min(len(set(grid.tickers)), len(set(grid.fields))) > 1]
    if not guess:
        return None
    for grid in grids:
        if grid.behaves_so(column):
            return grid, True
    # Two rows of headings that cross are no list of series, whatever they mean.
    crossed = [grid for grid in grids if grid in stacked]
    return (min(crossed, key=lambda grid: len(set(grid.fields))), True) if crossed else None


def crossed_names(rows: list[list[str]]) -> list[str]:
    """The names, each with its heading from another row where they would otherwise repeat."""
    if len(set(rows[0])) < len(rows[0]):
        for grid in _stacked(rows):
            return [f"{a} {b}" for a, b in zip(grid.tickers, grid.fields, strict=True)]
    return rows[0]


def _stacked(rows: list[list[str]]) -> Iterator[Grid]:
    for ticker_row, field_row in permutations(rows[:4], 2):
        grid = Grid(_unmerged(ticker_row), _unmerged(field_row))
        # One word above a file's fields is a caption, unless it is written over each of them.
        if (all(ticker_row) or len(set(grid.tickers)) > 1) and grid.is_full:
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
    for width in (n for n in range(2, 13) if len(names) % n == 0 and len(names) > n):
        stems = [_stem(names[i : i + width]) for i in range(0, 2 * width, width)]
        fields = [name.removeprefix(stems[0]) for name in names[:width]] * (len(names) // width)
        if all(stems) and all(map(str.endswith, names, fields)):
            grid = Grid([n.removesuffix(f) for n, f in zip(names, fields, strict=True)], fields)
            if grid.is_full and not any(map(str.isdecimal, fields[:width])):
                yield grid


def _stem(names: list[str]) -> str:
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in same)


def _unmerged(cells: list[str]) -> list[str]:
    """A merged cell names the columns to its right too."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]
