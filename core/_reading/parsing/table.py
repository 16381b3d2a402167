"""One table's header and columns, before anything is made of them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._base import InputError, listed
from factorscope.core._reading.options import LABELS, SAMPLE, AmbiguousInput, ReadingError
from factorscope.core._reading.parsing.blocks import CHOOSE_A_TABLE, is_word, times_across
from factorscope.core._reading.parsing.dates import are_dates, is_date
from factorscope.core._reading.parsing.numerals import is_missing, is_number, parse_numbers
from factorscope.core._reading.parsing.sheet import tidy
from factorscope.core._reading.report import Report, excerpt
from factorscope.core._reading.vocabulary import key, means

_EMPTY = pa.scalar("")
_TIDY = "^[!-~]+( [!-~]+)*$"
_MOST_MARKS = 3  # A file has few signs for "no value". A column with more words is one of text.


@dataclass(eq=False)
class Table:
    """Columns of floats or text.

    Attributes:
        file: The file's name.
        names: One for each column, empty where there is none.
        columns: Arrow arrays of equal length.
        where: Names the file and line of a row, by its position.
        levels: The other header rows, such as fields, units or transform codes.
        says_percent: True when the words around the table say that it is in percent.
        percent_signs: True once a column with percent signs has been read.
        first: The position of its first column in the file's table, if it is a piece of that.
    """

    file: str
    names: list[str]
    columns: list[pa.Array]
    where: Callable[[int], str]
    decimal: str = "."
    levels: list[list[str]] = field(default_factory=list)
    says_percent: bool = False
    percent_signs: bool = False
    first: int = 0
    _samples: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def positions(self) -> range:
        return range(len(self.names))

    @property
    def size(self) -> int:
        return len(self) * len(self.names)

    @cached_property
    def codes(self) -> list[str] | None:
        """The header row with FRED's transform codes, whose label stands above the dates."""
        rows = (row for row in self.levels if any(means(x, "transform codes") for x in set(row)))
        return next(rows, None)

    def label(self, j: int) -> str:
        return self.names[j] or f"Column {j + 1}"

    @cached_property
    def titles(self) -> list[str]:
        """A distinct label for each column. Names that repeat take on the other header rows."""
        labels = [self.label(j) for j in self.positions]
        counts = Counter(labels)
        levels = [row for row in self.levels[:3] if row is not self.codes]
        for j in (j for j in self.positions if counts[labels[j]] > 1):
            labels[j] = " ".join(filter(None, [labels[j], *(row[j] for row in levels)]))
        firsts = {label: j for j, label in reversed(list(enumerate(labels)))}
        return [f"{x} (column {j + 1})" if firsts[x] < j else x for j, x in enumerate(labels)]

    def quoted(self, columns: Iterable[int]) -> str:
        return listed([repr(self.titles[j]) for j in columns])

    def find(self, wanted: str | int) -> int | None:
        """A column by its title, by its name in any case, or by its number from 1."""
        text = str(wanted)
        for names, name in ((self.titles, text), ([key(n) for n in self.titles], key(text))):
            if name and name in names and isinstance(wanted, str):
                return names.index(name)
        return int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(self.names) else None

    def take(self, rows: np.ndarray) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, where=lambda i: self.where(int(rows[i])))

    def with_column(self, j: int, column: pa.Array) -> "Table":
        return replace(self, columns=[*self.columns[:j], column, *self.columns[j + 1 :]])

    def head(self, j: int, rows: int) -> list[str]:
        return [_spell(cell) for cell in self.columns[j][:rows].to_pylist()]

    def is_text(self, j: int) -> bool:
        return not pa.types.is_floating(self.columns[j].type)

    def sample(self, j: int) -> list[str]:
        """Some of a column's filled cells, from first to last."""
        if j not in self._samples:
            cells = self.columns[j].drop_null()
            if self.is_text(j):
                # A short column beside long ones is mostly empty.
                cells = cells.filter(pc.not_equal(cells, _EMPTY))
            picked = cells.take(np.linspace(0, len(cells) - 1, min(len(cells), SAMPLE)).astype(int))
            self._samples[j] = [text for cell in picked.to_pylist() if (text := _spell(cell))]
        return self._samples[j]

    def holds_numbers(self, j: int) -> bool:
        if not self.is_text(j):
            return self.columns[j].null_count < len(self)
        return any(map(is_number, self.sample(j)))

    def holds_text(self, j: int) -> bool:
        """Whether a sample has words or dates and no number. `numbers` judges the mixed ones."""
        cells = self.sample(j)
        return not any(map(is_number, cells)) and not all(map(is_missing, cells))

    def may_be_values(self, j: int) -> bool:
        """Whether it is no text, and none of the blanks that margins and separators leave."""
        filled = bool(self.names[j] or self.sample(j))
        return filled and not (self.is_text(j) and self.holds_text(j))

    @cached_property
    def _dates(self) -> list[int]:
        samples = {j: self.sample(j) for j in self.positions[:LABELS]}
        return [j for j, cells in samples.items() if cells and all(is_date(c, True) for c in cells)]

    @property
    def is_dated(self) -> bool:
        return bool(self._dates or times_across(self.names)) and not self.is_listing

    @cached_property
    def is_listing(self) -> bool:
        """Whether it describes things, a row each, with no dates or with dates of their own."""
        first = [self.sample(j) for j in self._dates[:1]]
        if all(self.sample(j) in first for j in filter(self.holds_numbers, self.positions)):
            return True
        texts = [j for j in self.positions[:LABELS] if self.is_text(j) and j not in self._dates]
        words = [j for j in texts if any(is_word(c) and c[0].isalpha() for c in self.sample(j)[:1])]
        if not words or times_across(self.names) or any(are_dates(self.sample(j)) for j in texts):
            return False
        distinct = [len(self.columns[j].unique()) == len(self) for j in words]
        ordered = (sorted(s) in (s, s[::-1]) for s in map(self.sample, self._dates))
        return not self._dates or (any(distinct) and not any(ordered))

    def refusal(self, cause: str, option: str) -> ReadingError:
        return ReadingError(f"{self.file}: {cause}.", option)

    def question(self, cause: str, option: str, choices: Iterable[str | int]) -> AmbiguousInput:
        """A number among the choices stands for that column."""
        titles = [self.titles[choice] if isinstance(choice, int) else choice for choice in choices]
        return AmbiguousInput(f"{self.file}: {cause}.", option, titles[:SAMPLE])

    def no_numbers(self) -> InputError:
        return InputError(f"{self.file}: no column holds numbers. {CHOOSE_A_TABLE}")

    def labels(self, j: int) -> tuple[np.ndarray, list[str]]:
        """A column as codes into its distinct texts, in order of appearance."""
        encoded = self.columns[j].dictionary_encode(null_encoding="encode")
        codes, distinct = encoded.indices.to_numpy(), encoded.dictionary
        tidied = self.is_text(j) and pc.match_substring_regex(distinct, _TIDY).true_count
        if tidied == len(distinct):
            return codes, distinct.to_numpy(zero_copy_only=False).tolist()
        # Cells that differ only in their spaces are one text.
        merged, texts = pd.factorize(np.array([*map(_spell, distinct.to_pylist())], dtype=object))
        return merged[codes], texts.tolist()

    def cells(self, j: int) -> list[str]:
        codes, texts = self.labels(j)
        return [texts[code] for code in codes]

    def floats(self, j: int) -> np.ndarray:
        """A column's numbers, to judge it by. Anything else is NaN, and nothing is reported."""
        if not self.is_text(j):
            return self.columns[j].to_numpy(zero_copy_only=False)
        return parse_numbers(self.columns[j], self.decimal).values

    def numbers(self, j: int, percent: bool | None, report: Report) -> np.ndarray | None:
        """A column as floats, or None when it is mostly words."""
        if not self.is_text(j):
            return self.floats(j)
        parsed = parse_numbers(self.columns[j], self.decimal)
        unread = np.flatnonzero(parsed.unread)
        cells = self.columns[j].take(unread).to_pylist()
        # Digits and marks alone are a number in another convention, however many there are.
        foreign = (re.fullmatch(r"[-+]?\d+([.,]\d+|([.,]\d{3})+[.,]\d+)", c.strip()) for c in cells)
        found = parsed.values[np.isfinite(parsed.values)]
        marked = len(set(cells)) <= _MOST_MARKS < len(np.unique(found))
        if len(unread) > len(found) and not marked and not any(foreign):
            return None
        for row, cell in zip(unread.tolist(), cells, strict=True):
            if re.search(r"\d", cell):
                cause = f"{self.where(row)}: {excerpt(cell)!r} under {self.label(j)} is not a "
                cause += f"number with the decimal mark {self.decimal!r}."
                remedy = "Correct or empty the cell. Is the mark wrong?"
                raise ReadingError(f"{cause} {remedy}", "decimal")
        words = (f"{self.label(j)}: {excerpt(cell)!r}" for cell in dict.fromkeys(cells))
        report.note("words", words, len(cells))
        report.note("status", [self.label(j)], parsed.flagged)
        if percent is False or not parsed.percent.any():
            return parsed.values
        self.percent_signs = True
        return np.where(parsed.percent, parsed.values / 100, parsed.values)


def _spell(cell: str | float | None) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e19:
            return str(int(cell))
        return "" if cell != cell else repr(cell)
    return tidy(cell or "")
