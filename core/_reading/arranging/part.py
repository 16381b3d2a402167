"""What arranging hands to cleaning."""

from dataclasses import dataclass

import pandas as pd

from factorscope.core._panels import as_written
from factorscope.core._reading.parsing import Table


@dataclass(frozen=True, eq=False)
class Part:
    """One table's numbers by time and series, and what the table says of them.

    Attributes:
        values: Oldest first. The index holds dates, a table's own count of time, or row numbers.
        field: What the values are called, where the table has a word for it.
        codes: FRED's transform code for each series.
        says_percent, percent_signs: As for a `Table`.
    """

    file: str
    values: pd.DataFrame
    field: str | None
    codes: list[str] | None
    says_percent: bool
    percent_signs: bool

    @classmethod
    def of(
        cls,
        table: Table,
        values: pd.DataFrame,
        field: str | None = None,
        codes: list[str] | None = None,
    ) -> "Part":
        values = values.set_axis([as_written(name) for name in values.columns.tolist()], axis=1)
        return cls(table.file, values, field, codes, table.says_percent, table.percent_signs)


def describe(parts: list[Part]) -> str:
    """The files, for the start of a message."""
    others = len({part.file for part in parts}) - 1
    return parts[0].file + (f" and {others} more" if others else "")
