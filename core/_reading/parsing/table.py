"""One table's header and columns, before anything is made of them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._base import InputError
from factorscope.core._reading.parsing.numerals import is_missing, is_number, parse_numbers
from factorscope.core._reading.parsing.sheet import tidy
from factorscope.core._reading.terms import CODE_ROWS, REMEDIES, Report, excerpt, key

_EMPTY = pa.scalar("")
_TIDY = "^[!-~]+( [!-~]+)*$"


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

    def label(self, j: int) -> str:
        return self.names[j] or f"Column {j + 1}"

    @cached_property
    def titles(self) -> list[str]:
        """A distinct label for each column. Names that repeat take on the other header rows."""
        labels = [self.label(j) for j in range(len(self.names))]
        counts = Counter(labels)
        levels = [row for row in self.levels[:3] if key(row[0]) not in CODE_ROWS]
        labels = [
            " ".join(filter(None, [label, *(row[j] for row in levels if counts[label] > 1)]))
            for j, label in enumerate(labels)
        ]
        firsts = {label: j for j, label in reversed(list(enumerate(labels)))}
        return [f"{x} (column {j + 1})" if firsts[x] < j else x for j, x in enumerate(labels)]

    def find(self, wanted: str | int) -> int | None:
        """A column by its title, by its name in any case, or by its number from 1."""
        text = str(wanted)
        for names, name in ((self.titles, text), ([key(n) for n in self.titles], key(text))):
            if name and name in names and isinstance(wanted, str):
                return names.index(name)
        return int(text) - 1 if text.isdecimal() and 0 < int(text) <= len(self.names) else None

    def places(self, columns: Iterable[int]) -> list[tuple[str, int]]:
        return [(self.file, self.first + j) for j in columns]

    def piece(self, columns: range, rows: np.ndarray, names: list[str]) -> "Table":
        """Some rows of some adjacent columns, under a header of one row."""
        return replace(
            self,
            names=names,
            columns=[self.columns[j].take(rows) for j in columns],
            where=lambda i: self.where(int(rows[i])),
            levels=[],
            first=self.first + columns[0],
        )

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
            picked = cells.take(np.linspace(0, len(cells) - 1, min(len(cells), 40)).astype(int))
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

    def no_numbers(self) -> InputError:
        return InputError(
            f"{self.file}: no column holds numbers. Choose a table of prices or returns, and "
            "check that every row uses the same separator."
        )

    def labels(self, j: int) -> tuple[np.ndarray, list[str]]:
        """A column as codes into its distinct texts, in order of appearance."""
        encoded = self.columns[j].dictionary_encode(null_encoding="encode")
        distinct = encoded.dictionary
        if (
            self.is_text(j)
            and pc.all(pc.match_substring_regex(distinct, _TIDY), skip_nulls=False).as_py()
        ):
            return encoded.indices.to_numpy(), distinct.to_numpy(zero_copy_only=False).tolist()
        return encoded.indices.to_numpy(), [_spell(cell) for cell in distinct.to_pylist()]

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
        if len(unread) > np.isfinite(parsed.values).sum() and not any(foreign):
            return None
        for row, cell in zip(unread.tolist(), cells, strict=True):
            if re.search(r"\d", cell):
                raise InputError(
                    f"{self.where(row)}: {excerpt(cell)!r} under {self.label(j)} is not a number "
                    f"with the decimal mark {self.decimal!r}. Correct or empty the cell. "
                    f"Is the mark wrong? {REMEDIES['decimal']}"
                )
        report.count(
            "converted",
            "Took {n} cell(s) with words in place of a number as missing.",
            (f"{self.label(j)}: {excerpt(cell)!r}" for cell in dict.fromkeys(cells)),
            len(cells),
        )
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
