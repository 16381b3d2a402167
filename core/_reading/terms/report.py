"""What a reading did, gathered on the way and told in a few sentences."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import row_label
from factorscope.core._panels import REMEDIES, Note
from factorscope.core._reading.terms.sentences import ADVICE, SENTENCES

MOST_ITEMS = 500
_KINDS: dict[str, Any] = {code: kind for kind, texts in SENTENCES.items() for code in texts}


class Report:
    """Notes, and what parsing detected. The same note from many files is told once."""

    def __init__(self) -> None:
        self.choices: dict[str, tuple[Any, ...]] = {}
        self.seen: dict[str, set[Any]] = {}
        self._notes: dict[tuple[Any, ...], tuple[list[str], list[int]]] = {}

    def note(
        self, code: str, items: Iterable[str] = (), n: int | None = None, **values: Any
    ) -> None:
        """Add a note. One that counts `n` things, by default its items, needs at least one."""
        items = list(items)
        n = len(items) if n is None else n
        if n or "{n:,}" not in SENTENCES[_KINDS[code]][code]:
            known, counts = self._notes.setdefault((code, *values.items()), ([], []))
            known += items
            counts.append(n)

    def tally(self, code: str, names: Iterable[str], counts: np.ndarray, **values: Any) -> None:
        """Add a note that counts cells, with an item for each series that has any."""
        items = (f"{name}: {n:,}" for name, n in zip(names, counts.tolist(), strict=True) if n)
        self.note(code, items, int(counts.sum()), **values)

    def detect(self, option: str, value: Any) -> None:
        self.seen.setdefault(option, set()).add(value)

    def detected(self, option: str) -> Any:
        """The value that served every file, or None."""
        values = self.seen.get(option, set())
        return next(iter(values)) if len(values) == 1 else None

    def notes(self) -> tuple[Note, ...]:
        notes = []
        for (code, *pairs), (items, counts) in self._notes.items():
            kind, values = _KINDS[code], {"n": sum(counts), **dict(pairs)}
            said = SENTENCES[kind][code].replace("(s)", "s" * (values["n"] != 1)).format(**values)
            text = f"{said} {REMEDIES[option]}" if (option := ADVICE.get(code)) else said
            if len(items) > MOST_ITEMS:
                items = [*items[:MOST_ITEMS], f"and {len(items) - MOST_ITEMS:,} more"]
            note = Note(
                kind, text, (*items,), code=code, values=values, option=option, finding=said
            )
            notes.append(note)
        return tuple(notes)


def row_name(label: Any) -> str:
    """A date or row number as a note gives it."""
    return row_label(label) if isinstance(label, pd.Timestamp) else f"row {label}"


def excerpt(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
