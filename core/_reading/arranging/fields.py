"""Where headings name tickers and fields: which is which, and the field with the values."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice, permutations
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from factorscope.core._base import InputError, listed
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.shapes import (
    MOST_FIELDS,
    MOSTLY,
    behave_as_fields,
    find_bars,
    like_volume,
)
from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.parsing import unmerged
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import (
    VALUES,
    field_key,
    field_meaning,
    means,
    preference,
    value_meaning,
)

Values = Callable[[str], np.ndarray]  # One series' values under a field, in order of time.
Choice = tuple[str, str]  # A field, and the reason.
ALL = "all"
_TICKER = re.compile(r"[A-Z\d.^-]{1,10}")
_FEWEST_TICKERS = 4  # Among so many, one word for a close is a ticker too.
_ROUNDING, _PAYOUT = 3e-4, 3e-3  # A stated return is off by less, and a payout or split by more.
_FIELD = r"adj[ ._]?close|adjusted|close|open|high|low|volume"
_JOINED = [
    re.compile(rf"(?P<ticker>.+?)[ ._:]+(?P<field>{_FIELD})", re.IGNORECASE),
    re.compile(rf"(?P<field>{_FIELD})[ ._:]+(?P<ticker>.+)", re.IGNORECASE),
]
_TRIED = 5  # The first ticker may have listed late, so a few are looked at.
_HEADER_ROWS, _FIELDS_A_RUN = 4, 12  # The most that vendors write.
Column = Callable[[int], np.ndarray]
Headings = list[list[str]]  # The rows of a header, the one with the names first.
_MOST_STRANGERS = 2  # Beside a stock's bars may stand its market value and an index, but no panel.


def _ask_field(cause: str, fields: list[str], guessed: bool = True) -> AmbiguousInput:
    """`guessed` where the columns may be no fields at all."""
    if guessed:
        cause += f" If each is a series of its own, the field is {ALL!r}."
    return AmbiguousInput(cause, "field", [*dict.fromkeys([*fields, *[ALL] * guessed])])


def are_fields(names: list[str], traded: bool = True) -> bool:
    """By name alone. LOW, OPEN and NAV are tickers too, so one such word is not enough.

    Unless they are `traded`, a price, a value and a volume are each a series, as of exports.
    """
    names = list(islice(dict.fromkeys(names), MOST_FIELDS + 1))
    known = {name: meaning for name in names if (meaning := field_meaning(name))}
    # Price (Gold) and Price (Oil), or Close and Close.1, are one field of several series.
    if len(set(map(value_meaning, names))) == 1 and len(set(map(field_key, known))) < len(names):
        return False
    sure = {m for name, m in known.items() if len(known) == len(names) or not means(name, "shared")}
    if len(known) >= len(names) / 2 and sure.intersection(VALUES):
        return traded or len(names) == 1 or not sure <= {"price", "value", "volume"}
    tickers = sum(bool(_TICKER.fullmatch(name)) for name in names if name not in known)
    among_tickers = len(known) == 1 and tickers == len(names) - 1 >= _FEWEST_TICKERS
    # Portfolios are called High and Low too.
    bars = {"high", "low"} < sure or (bool(sure & {"adjusted", "close"}) and not among_tickers)
    return bars and len(names) <= MOST_FIELDS


@dataclass(frozen=True)
class Chooser:
    """Chooses by name, then by behaviour, or asks. Tables with the same fields get the same one.

    Attributes:
        wanted: The field that was asked for.
        keeps_all: True if every column is to be a series.
        guesses: Whether behaviour alone may make fields of a table's columns.
        traded: Whether the series may be prices with volumes.
    """

    report: Report
    wanted: str | None
    keeps_all: bool
    guesses: bool
    traded: bool = True
    _chosen: dict[frozenset[str], Choice] = field(default_factory=dict)

    def choose(self, file: str, fields: list[str], values: Values, guessed: bool) -> Choice:
        """`guessed` is as for `_ask_field`."""
        fields = list(dict.fromkeys(fields))
        self.report.choices["field"] = tuple(fields)
        if (wanted := self.wanted) is not None:
            alike = (name for name in fields if field_key(name) == field_key(wanted))
            if (chosen := wanted if wanted in fields else next(alike, None)) is None:
                cause = f"{file}: it has no {wanted!r}, only: {listed(fields, MOST_FIELDS)}."
                raise _ask_field(cause, fields, False)
            return chosen, "the field asked for"
        if (group := frozenset(fields)) not in self._chosen:
            self._chosen[group] = self._detect(file, fields, values, guessed)
        return self._chosen[group]

    def _detect(self, file: str, fields: list[str], values: Values, guessed: bool) -> Choice:
        if len(fields) == 1:
            return fields[0], "the only field"
        ranks = {name: rank for name in fields if (rank := preference(name))}
        likely = best = [name for name in ranks if ranks[name] == min(ranks.values())]
        unknown = [name for name in fields if not field_meaning(name)]
        # Beside an open and a close, a value is what was traded.
        weak = bool(best) and means(best[0], "value")
        if not weak and len(best) == 1:
            raw = value_meaning(best[0]) == "quote"
            if truer := [n for n in fields if raw and _with_payouts(values(best[0]), values(n))]:
                cause = f"{file}: {best[0]!r} falls on days when {truer[0]!r} shows no such loss, "
                raise _ask_field(f"{cause}as at a payout.", truer + best, False)
            return best[0], "the best field by its name"
        if (weak or not best) and len(fields) <= MOST_FIELDS:
            bars = find_bars([values(name) for name in fields])
            closes = [fields[j] for j in bars.closes if fields[j] in unknown] if bars else []
            if len(closes) == 1 and bars and (bars.sure or not weak):
                return closes[0], "it behaves as the close"
            rest = [name for name in unknown if not (self.traded and like_volume(values(name)))]
            likely = closes or best or rest
            alike = (_alike(values(likely[0]), values(name)) for name in likely[1:])
            if likely and not closes and all(alike):
                return likely[0], "no other field gives other returns"
        choices = [*dict.fromkeys(likely + fields)]
        cause = f"{file}: any of these could be the values: {listed(choices, MOST_FIELDS)}."
        raise _ask_field(cause, choices, guessed)


def _alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two fields give the same returns, as a price and a market value may."""
    return len(one) > 2 and np.allclose(one[1:] * other[:-1], one[:-1] * other[1:], 1e-9, 0)


@np.errstate(divide="ignore", invalid="ignore")
def _with_payouts(prices: np.ndarray, stated: np.ndarray) -> bool:
    """Whether a field gives the prices' returns on most rows, and clearly more on some."""
    returns = prices[1:] / prices[:-1] - 1
    for more in (stated[1:] - returns, stated[1:] / 100 - returns):
        if (more > _PAYOUT).any() and (abs(more) < _ROUNDING).mean() > MOSTLY:
            return True
    return False


class Grid(NamedTuple):
    """A ticker and a field for each column. `guessed` if only their values say so."""

    tickers: list[str]
    fields: list[str]
    guessed: bool = False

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
        pairs = ((self.tickers[i], self.fields[i]) for i in kept)
        return [f"{ticker} {field}" if counts[ticker] > 1 else ticker for ticker, field in pairs]

    def of_one_ticker(self, column: Column) -> dict[str, np.ndarray]:
        """The fields of the ticker that has most values, among the first few."""
        firsts = map(self.tickers.index, islice(dict.fromkeys(self.tickers), _TRIED))
        ticker = self.tickers[max(firsts, key=lambda i: np.isfinite(column(i)).sum())]
        return {f: column(i) for i, f in enumerate(self.fields) if self.tickers[i] == ticker}

    def choose(self, file: str, column: Column, chooser: Chooser, among: Iterable[int]) -> Choice:
        """One of the fields at the positions `among`."""
        found = cache(lambda: self.of_one_ticker(column))
        # An adjusted close that is empty gives way to the close.
        filled = [self.fields[i] for i in among if not np.isnan(column(i)).all()] or self.fields
        blank = np.full(len(column(0)), np.nan)
        return chooser.choose(file, filled, lambda f: found().get(f, blank), self.guessed)


def grid_with(rows: Headings, field: str) -> Grid | None:
    """The headings as tickers and fields, such that this is one of the fields."""
    grids = [*_stacked(rows), *_joined(rows[0])]
    alike = (grid for grid in grids if field_key(field) in map(field_key, set(grid.fields)))
    return next((grid for grid in grids if field in grid.fields), None) or next(alike, None)


def as_fields(
    outline: Outline, rows: Headings, values: Column, chooser: Chooser, asked: bool, ask: bool
) -> Grid | None:
    """The series' tickers and fields. `asked` where the user named one of them as the field."""
    names, guess, file = rows[0], chooser.guesses or asked, outline.table.file
    if chooser.keeps_all:
        return None
    if grid := _find_grid(rows, values, replace(chooser, guesses=guess), ask):
        return grid
    named = asked or are_fields(names, chooser.traded)
    if named and len(set(names)) < len(names):
        cause = f"{file}: fields such as {names[0]!r} repeat with no ticker above them"
        raise InputError(f"{cause}. Add a header row of tickers.")
    if not (named or outline.one_series):
        tried = guess and len(names) <= MOST_FIELDS
        bars = find_bars([*map(values, range(len(names)))]) if tried else None
        if not (bars and bars.sure):
            return None
        if bars.strangers > _MOST_STRANGERS:
            closes = [names[i] for i in bars.closes]
            cause = f"{file}: {closes[0]!r} behaves as the close of an open, a high and a low, but "
            cause += f"{bars.strangers} other columns move on their own."
            raise _ask_field(cause, closes + names)
    outline.one_series = True
    return Grid([outline.title] * len(names), names, not named)


def _find_grid(rows: Headings, column: Column, chooser: Chooser, ask: bool) -> Grid | None:
    """The header's rows as tickers and fields. With `ask`, two rows that cross are doubted."""
    if chooser.wanted and (grid := grid_with(rows, chooser.wanted)):
        return grid
    stacked = list(_stacked(rows))
    grids = [*stacked, *_joined(rows[0])]
    for grid in grids:
        if are_fields(grid.fields, chooser.traded):
            return grid
    grids = [g for g in grids if chooser.guesses and len({*g.tickers}) > 1 < len({*g.fields})]
    for grid in (grid for grid in grids if len(set(grid.fields)) <= MOST_FIELDS):
        if behave_as_fields([*grid.of_one_ticker(column).values()], True, chooser.traded):
            return grid._replace(guessed=True)
    crossed = (g._replace(guessed=True) for g in grids if g in stacked and ask and chooser.traded)
    return min(crossed, key=lambda grid: len(set(grid.fields)), default=None)


def crossed_names(rows: Headings) -> list[str]:
    """The names, each with its heading from another row where they would otherwise repeat."""
    if len(set(rows[0])) < len(rows[0]):
        for grid in _stacked(rows):
            return [f"{a} {b}" for a, b in zip(grid.tickers, grid.fields, strict=True)]
    return rows[0]


def _stacked(rows: Headings) -> Iterator[Grid]:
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
            found = [*filter(None, map(pattern.fullmatch, names))]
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
