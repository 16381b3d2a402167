"""One table's header and columns, before anything is made of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.parsing.numerals import is_missing, is_number, parse_numbers
from factorscope.core._reading.parsing.sheet import spread, tidy
from factorscope.core._reading.terms import REMEDIES, Report, excerpt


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
    """

    file: str
    names: list[str]
    columns: list[pa.Array]
    where: Callable[[int], str]
    decimal: str = "."
    levels: list[list[str]] = field(default_factory=list)
    says_percent: bool = False
    percent_signs: bool = False

    def __len__(self) -> int:
        return len(self.columns[0])

    def label(self, j: int) -> str:
        return self.names[j] or f"Column {j + 1}"

    def is_text(self, j: int) -> bool:
        return not pa.types.is_floating(self.columns[j].type)

    def sample(self, j: int) -> list[str]:
        """Some of a column's filled cells, from first to last."""
        cells = self.columns[j].drop_null()
        picked = cells.take(pa.array(spread(range(len(cells)), 40), pa.int64())).to_pylist()
        return [text for cell in picked if (text := _spell(cell))]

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
        return encoded.indices.to_numpy(), [_spell(c) for c in encoded.dictionary.to_pylist()]

    def numbers(self, j: int, percent: bool | None, report: Report) -> np.ndarray | None:
        """A column as floats, or None when it is mostly words."""
        if not self.is_text(j):
            return self.columns[j].to_numpy(zero_copy_only=False)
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
        return "" if np.isnan(cell) else repr(cell).removesuffix(".0")
    return tidy(cell or "")
