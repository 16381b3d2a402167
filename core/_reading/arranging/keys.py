"""Which column of a long table tells its series apart."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.parsing import Table, are_dates, is_word
from factorscope.core._reading.terms import (
    AmbiguousInput,
    Options,
    field_meaning,
    key_rank,
    means,
    names_an_id,
    names_dates,
)

_UNNAMED = 1000
_WHOLE = re.compile(r"\d+(\.0)?")


@dataclass(frozen=True)
class Key:
    """Columns of a long table.

    Attributes:
        column: The one whose values are the series.
        second: One that parts rows with the same time and key, such as a market segment.
        settles: Whether nearly every row then has a time and series of its own.
    """

    column: int
    second: int | None = None
    settles: bool = True


@dataclass(frozen=True, eq=False)
class _Candidate:
    column: int
    name: str
    codes: np.ndarray
    texts: list[str]
    # How many rows differ in time or in this column.
    pairs: int

    @property
    def rank(self) -> int:
        rank = key_rank(self.name)
        return _UNNAMED if rank is None else rank

    @property
    def is_code(self) -> bool:
        """Of one length and mostly digits, as ids are and tickers are not."""
        width = len(self.texts[0])
        digits = (len(t) == width and 2 * len(re.findall(r"\d", t)) > width for t in self.texts)
        return width >= 4 and all(digits)

    def agrees(self, other: "_Candidate") -> bool:
        # Codes count in order of appearance, so the same grouping gives the same codes.
        return np.array_equal(self.codes, other.codes)


def find_key(table: Table, times: Times, options: Options) -> Key | None:
    """None when the table is not long."""
    columns = [j for j in range(len(table.names)) if j not in times.columns]
    rows, distinct = pd.factorize(times.instants)
    if options.key is not None:
        if (j := table.find(options.key)) not in columns or j is None:
            raise ask_key(table, f"it has no column {options.key!r} beside the time", columns)
        best = _candidate(table, j, rows)
    elif options.layout == "wide" or len(columns) < 2:
        return None
    elif len(distinct) == len(table):
        return _lone_ticker(table, columns, options)
    found = [c for j in columns if (c := _plausible(table, j, rows, len(distinct)))]
    if options.key is None:
        sure = options.layout == "long"
        # Each time stands beside several keys, or else a few rows overlap and words part them.
        parting = [
            c
            for c in found
            if sure
            or c.pairs >= 1.3 * len(distinct)
            or (c.pairs == len(table) and (c.rank < _UNNAMED or all(map(is_word, c.texts[:20]))))
        ]
        if not parting:
            return _lone_ticker(table, columns, options)
        best = _best(table, parting)
    second, pairs = _second(best, found, rows)
    return Key(best.column, second, pairs >= 0.9 * len(table))


def ask_key(table: Table, cause: str, columns: list[int]) -> AmbiguousInput:
    return AmbiguousInput(f"{table.file}: {cause}.", "key", [table.titles[j] for j in columns[:40]])


def _lone_ticker(table: Table, columns: list[int], options: Options) -> Key | None:
    """With no time repeated, a name or code may be a remark beside a wide table."""
    ranks = {j: rank for j in columns if (rank := key_rank(table.names[j])) is not None}
    closes = any(field_meaning(name) == "close" for name in table.names[:60])
    for j in sorted(ranks, key=ranks.__getitem__):
        sure = means(table.names[j], "ticker", "permanent id") or len(columns) == 2 or closes
        # TIC and RIC may be tickers themselves, with prices under them.
        labels = not table.holds_numbers(j) or len(set(table.sample(j))) == 1
        if options.layout == "long" or (sure and labels and table.sample(j)):
            return Key(j)
    words = [j for j in columns if table.is_text(j) and any(map(is_word, table.sample(j)))]
    return Key((words or columns)[0]) if options.layout == "long" else None


def _candidate(table: Table, j: int, rows: np.ndarray) -> _Candidate:
    codes, texts = table.labels(j)
    return _Candidate(j, table.names[j], codes, texts, _count(rows, codes))


def _count(*columns: np.ndarray) -> int:
    """The number of distinct rows."""
    joint = np.zeros(len(columns[0]), dtype=np.int64)
    for codes in columns:
        joint = joint * (int(codes.max()) + 1) + codes
    return len(pd.unique(joint))


def _plausible(table: Table, j: int, rows: np.ndarray, times: int) -> _Candidate | None:
    name, cells = table.names[j], table.sample(j)
    if key_rank(name) is not None and cells:
        found = _candidate(table, j, rows)
        # An id may number the rows.
        return found if len(found.texts) < len(table) or times == 1 else None
    numbers = table.holds_numbers(j) and not any(map(is_word, cells))
    if not cells or are_dates(cells) or (numbers and not all(map(_WHOLE.fullmatch, cells))):
        return None
    if numbers and (field_meaning(name) or names_dates(name)):
        return None
    n = len(table.columns[j].unique())
    if n > len(table) / 2 and (times > 1 or (numbers and j > 1)):
        return None
    if numbers and len(table) < 0.15 * n * times and (np.diff(table.floats(j)) < 0).mean() > 0.1:
        return None
    return _candidate(table, j, rows)


def _best(table: Table, found: list[_Candidate]) -> _Candidate:
    most = max(c.pairs for c in found)
    named = [c for c in found if c.rank < _UNNAMED and c.pairs >= 0.8 * most]
    best = min(
        named or found,
        key=lambda c: (
            "" in c.texts,
            -c.pairs,
            not means(c.name, "permanent id"),
            c.rank,
            len(c.texts),
        ),
    )
    if not (means(best.name, "permanent id") or best.is_code):
        # Under any name, an id that outlasts a change of ticker outranks the ticker.
        for rival in found:
            alike = rival.pairs >= best.pairs and len(rival.texts) <= 1.25 * len(best.texts) + 1
            if alike and rival.is_code and rival.rank == _UNNAMED and not rival.agrees(best):
                if len(rival.texts) < len(best.texts) or names_an_id(rival.name):
                    return rival
                names = " and ".join(repr(table.titles[c.column]) for c in (rival, best))
                cause = f"{names} could each name the series, and they disagree on some rows"
                raise ask_key(table, cause, [rival.column, best.column])
    # Of columns that group the rows alike, the one that people know the series by.
    same = [c for c in found if c.agrees(best) and "" not in c.texts] or [best]
    return min(same, key=lambda c: (c.rank, not is_word(c.texts[0])))


def _second(key: _Candidate, found: list[_Candidate], rows: np.ndarray) -> tuple[int | None, int]:
    """A column that parts most rows that the key leaves together, and how many are then apart."""
    if left := len(rows) - key.pairs:
        others = [c for c in found if c.column != key.column]
        pairs = [_count(rows, key.codes, c.codes) for c in others]
        for n, c in sorted(zip(pairs, others, strict=True), key=lambda pair: len(pair[1].texts)):
            if n - key.pairs > left / 2 and n == max(pairs):
                return c.column, n
    return None, key.pairs
