"""What a reading did, gathered on the way and told in a few sentences."""

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from factorscope.core._base import row_label
from factorscope.core._panels import Note
from factorscope.core._reading.terms.preview import Role

NoteKind = Literal["detected", "dropped", "filled", "converted", "flagged"]
MOST_ITEMS = 500


class Report:
    """Notes, detected settings and open choices. The same note from many files is told once."""

    def __init__(self) -> None:
        self.choices: dict[str, tuple[Any, ...]] = {}
        self.roles: dict[tuple[str, int], Role] = {}
        self._detected: dict[str, set[Any]] = {}
        self._items: dict[tuple[NoteKind, str], list[str]] = {}
        self._counts: dict[tuple[NoteKind, str], int] = {}

    def say(self, kind: NoteKind, text: str, items: Iterable[str] = ()) -> None:
        """Add a sentence as it stands."""
        self._items.setdefault((kind, text), []).extend(items)

    def count(self, kind: NoteKind, text: str, items: Iterable[str], n: int | None = None) -> None:
        """Add a sentence about `n` things, by default the items, unless there are none.

        In the text, `{n}` stands for the total and `(s)` for a plural ending.
        """
        items = list(items)
        n = len(items) if n is None else n
        if n:
            self.say(kind, text, items)
            self._counts[kind, text] = self._counts.get((kind, text), 0) + n

    def assign(self, places: Iterable[tuple[str, int]], role: Role) -> None:
        """Record what columns were taken for. A place is a file and a position in its table."""
        self.roles.update(dict.fromkeys(places, role))

    def detect(self, option: str, value: Any) -> None:
        self._detected.setdefault(option, set()).add(value)

    def detected(self, option: str) -> Any:
        """The value that served every file, or None."""
        values = self._detected.get(option, set())
        return next(iter(values)) if len(values) == 1 else None

    def notes(self) -> tuple[Note, ...]:
        notes = []
        for (kind, text), items in self._items.items():
            if n := self._counts.get((kind, text)):
                text = text.replace("{n}", f"{n:,}").replace("(s)", "" if n == 1 else "s")
            if len(items) > MOST_ITEMS:
                items = [*items[:MOST_ITEMS], f"and {len(items) - MOST_ITEMS:,} more"]
            notes.append(Note(kind, text, tuple(items)))
        return tuple(notes)


def row_name(label: Any) -> str:
    """A date or row number as a note gives it."""
    return row_label(label) if isinstance(label, pd.Timestamp) else f"row {label}"


def tally(names: Iterable[str], counts: Iterable[int]) -> list[str]:
    return [f"{name}: {count:,}" for name, count in zip(names, counts, strict=True) if count]


def excerpt(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
