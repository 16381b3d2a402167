"""The top of a table as it was written, with what the reader made of each column."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["time", "key", "value", "unused"]


@dataclass(frozen=True)
class Preview:
    """Plain text, fit to be pickled or sent as JSON.

    Attributes:
        file: The file's name.
        names: A distinct label for each column shown, which `time`, `key` and `field` accept.
        roles: One for each column shown. After a question, those settled so far.
        rows: The first rows of the columns shown.
        width: The number of columns in the table.
        layout: "wide", "long" or "transposed", once it is settled.
    """

    file: str
    names: tuple[str, ...]
    roles: tuple[Role, ...]
    rows: tuple[tuple[str, ...], ...]
    width: int
    layout: str | None
