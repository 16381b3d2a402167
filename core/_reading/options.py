"""What a reading goes by, a plan and limits, and the errors that ask for a change to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from factorscope.core._base import InputError
from factorscope.core._panels import CHOICES, REMEDIES, Plan

# About what a parser written in Python takes for each string or other object that it builds.
OBJECT_BYTES = 300
SAMPLE = 40  # Cells that are enough to tell what a row or a column holds.
LABELS = 30  # Columns of labels beside the values. The BIS writes about twenty.
LONGEST_CELL = 200  # No name or number is longer.

_WORDS = {
    "bytes": ("bytes", "Compress it, or keep fewer series or dates."),
    "unpacked_bytes": ("bytes once unpacked", "Keep fewer series or dates."),
    "series": ("series", "Keep fewer series."),
    "rows": ("rows", "Keep fewer dates."),
    "cells": ("cells", "Keep fewer series or dates."),
}


@dataclass(frozen=True)
class Limits:
    """The most that one reading takes in.

    Attributes:
        bytes: All the files together, as stored.
        unpacked_bytes: All the files together, unpacked.
        series: Series in the panel.
        rows: Dates in the panel. A long file may have many more lines.
        cells: Cells in a file, and series times rows in the panel.

    Example:
        >>> import factorscope as fs
        >>> import pandas as pd
        >>> prices = pd.DataFrame({"Nestlé": [100, 110, 99], "Ørsted": [50, 51, 51]})
        >>> fs.read_panel(prices, limits=fs.Limits(series=50_000)).returns.shape
        (2, 2)
    """

    bytes: int = 2_000_000_000
    unpacked_bytes: int = 2_000_000_000
    series: int = 20_000
    rows: int = 200_000
    cells: int = 200_000_000

    def check(self, name: str, **sizes: int) -> None:
        """Refuse a file that is too large.

        Args:
            name: The file, for the message.
            sizes: What it holds, named as the attributes are.

        Raises:
            InputError: If any size is over its limit.
        """
        for limit, size in sizes.items():
            if size > getattr(self, limit):
                raise self.excess(name, limit)

    def excess(self, name: str, limit: str) -> InputError:
        """The error for a file that is too large.

        Args:
            name: The file, for the message.
            limit: The attribute that it exceeds.

        Returns:
            The error, to be raised.
        """
        unit, remedy = _WORDS[limit]
        return InputError(f"{name}: over the limit of {getattr(self, limit):,} {unit}. {remedy}")

    def check_panel(self, name: str, rows: int, series: int) -> None:
        """Refuse a panel that is too large.

        Args:
            name: The file, for the message.
            rows, series: T and N.
        """
        self.check(name, series=series, rows=rows, cells=rows * series)


DEFAULT_LIMITS = Limits()
UPLOAD_LIMITS = Limits(
    bytes=100_000_000, unpacked_bytes=300_000_000, series=5_000, rows=50_000, cells=30_000_000
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Options(Plan):
    """What a reading goes by: a plan, however much of it is open, and the most to take in."""

    limits: Limits = DEFAULT_LIMITS


class ReadingError(InputError):
    """A refusal that another `option` may lift. `cause` is the message without that advice.

    Once a table is parsed, every error of a reading has the `plan` so far, and a `preview`.
    """

    plan: Plan | None = None
    preview: Any = None

    def __init__(self, cause: str, option: str, choices: Sequence[Any] = ()) -> None:
        super().__init__(f"{cause} {REMEDIES[option]}")
        self.cause, self.option = cause, option
        self.choices = tuple(choices) or CHOICES.get(option, ())

    def __reduce__(self) -> tuple[Any, ...]:
        # Background jobs send their errors between processes.
        return type(self), (self.cause, self.option, self.choices), vars(self)


class AmbiguousInput(ReadingError):
    """The file can be read in several ways, and one option of `read_panel` would settle it.

    Attributes:
        cause: The message without its advice.
        option: The argument to set.
        choices: The values that it may take.
        plan: The `Plan` so far, or None if no table was parsed.

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,A,B\\n01/02/2024,10,20\\n02/03/2024,11,21\\n05/04/2024,12,19"
        >>> try:
        ...     fs.read_panel(fs.Upload("prices.csv", text))
        ... except fs.AmbiguousInput as error:
        ...     print(error.option, error.choices)
        dayfirst (True, False)
    """


class EmptyFile(InputError):
    """The file has no rows. In a set of files it can be skipped."""
