"""Which columns of a long or transposed table tell its series apart."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.outline import Outline, Times
from factorscope.core._reading.arranging.shapes import MOSTLY, NEARLY_ALL
from factorscope.core._reading.parsing import Table, are_dates, is_word
from factorscope.core._reading.vocabulary import (
    field_meaning,
    key_rank,
    means,
    names_a_key,
    names_a_ticker,
    names_an_id,
    names_dates,
)

_SEVERAL = 1.3  # Keys for each time, on average, that overlapping downloads would not explain.
_STRAY = 0.25  # A column that parts fewer of the rows marks exceptions, such as block trades.
_MORE_IDS = 1.25  # Tickers pass on, so there may be somewhat more firms than tickers.
_SPARSE, _SHUFFLED = 0.15, 0.1  # Ids fill more of their grid with the times, or step back less.
_SHORTEST_CODE = 4  # Shorter numbers are ranks or classes.
_WHOLE = re.compile(r"\d+(\.0)?")


class Keys(NamedTuple):
    """Columns in the role of key and of class, and whether they `settle` nearly every row."""

    columns: list[int]
    classes: list[int]
    settle: bool = True


class _Column:
    """A column as labels. `pairs` counts the rows that differ in it or in time."""

    def __init__(self, table: Table, j: int, rows: np.ndarray) -> None:
        self.j, self.name, (self.codes, self.texts) = j, table.names[j], table.labels(j)
        self.named, self.rank = names_a_key(self.name), key_rank(self.name)
        self.pairs = _count(rows, [self])

    @property
    def is_code(self) -> bool:
        """Of one length and mostly digits, as ids are and tickers are not."""
        width = len(self.texts[0])
        digits = (len(t) == width and 2 * len(re.findall(r"\d", t)) > width for t in self.texts)
        return width >= _SHORTEST_CODE and all(digits)

    def agrees(self, other: "_Column") -> bool:
        # Codes count in order of appearance, so the same grouping gives the same codes.
        return np.array_equal(self.codes, other.codes)


def find_keys(outline: Outline, times: Times) -> Keys | None:
    """None when the table is not long."""
    table, (rows, distinct) = outline.table, pd.factorize(times.instants)
    wide, long = (outline.options.layout == layout for layout in ("wide", "long"))
    columns = [j for j in outline.at(None) if j not in times.parts.values()]
    keys = [_Column(table, j, rows) for j in outline.at("key")]
    if not keys and (wide or len(columns + outline.at("value")) < 2):
        return None
    columns = [j for j in columns if not means(table.names[j], "status")]
    repeats = len(distinct) < len(table)
    found = [c for j in columns if repeats and (c := _plausible(table, j, rows, len(distinct)))]
    # Each time stands beside several keys, or else a few rows overlap and words part them.
    exact = (c for c in found if c.pairs == len(table))
    worded = [c for c in exact if c.named or all(map(is_word, c.texts))]
    parting = [c for c in found if long or c.pairs >= _SEVERAL * len(distinct) or c in worded]
    if not (keys or parting):
        return _lone_ticker(table, columns, long)
    keys = keys or [_best(table, parting)]
    whole, left = _completed(keys, found, rows), len(table) - _count(rows, keys)
    # Rows that simply repeat are not parted by any column.
    if len(table) - _count(rows, whole) >= left / 2:
        whole = keys
    settle = _count(rows, whole) >= NEARLY_ALL * len(table)
    if len(whole) == len(keys) + 1 == 2 and left < _STRAY * len(table) and keys[0].named:
        return Keys([keys[0].j], [c.j for c in whole if c not in keys], settle)
    return Keys([c.j for c in whole], [], settle)


def row_keys(table: Table, chosen: list[int], labels: list[int]) -> list[int]:
    """The fewest of a transposed table's labels that tell its rows apart, the best named first."""
    rows = np.zeros(len(table), dtype=np.int64)
    keys, found = ([_Column(table, j, rows) for j in part] for part in (chosen, labels))
    found.sort(key=lambda c: (c.pairs == 1, means(c.name, "status"), c.rank))
    return [c.j for c in _completed(keys or found[:1], found, rows)]


def _completed(keys: list[_Column], found: list[_Column], rows: np.ndarray) -> list[_Column]:
    """The keys, and each further column that parts the most rows, less any left needless."""
    whole, count = list(keys), _count(rows, keys)
    while count < len(rows):
        counts = {c: n for c in found if (n := _count(rows, [*whole, c])) > count}
        if not counts:
            break
        # Numbers may be values, so words go first.
        whole.append(max(counts, key=lambda c: (is_word(c.texts[-1]), counts[c], -len(c.texts))))
        count = counts[whole[-1]]
    for c in whole[len(keys) : -1]:
        if _count(rows, [other for other in whole if other is not c]) == count:
            whole.remove(c)
    return whole


def _count(rows: np.ndarray, keys: list[_Column]) -> int:
    """How many rows differ in time or in a key."""
    for key in keys:
        rows = pd.factorize(rows.astype(np.int64) * len(key.texts) + key.codes)[0]
    return int(rows.max()) + 1


def _lone_ticker(table: Table, columns: list[int], long: bool) -> Keys | None:
    """With no time repeated, a name or code may be a remark beside a wide table."""
    named = [j for j in columns if names_a_key(table.names[j])]
    for j in sorted(named, key=lambda j: key_rank(table.names[j])):
        sure = names_a_ticker(table.names[j]) or len(columns) == 2
        sure = sure or "close" in map(field_meaning, table.names)
        # TIC and RIC may be tickers themselves, with prices under them.
        labels = not table.holds_numbers(j) or len(set(table.sample(j))) == 1
        if long or (sure and labels and table.sample(j)):
            return Keys([j], [])
    words = [j for j in columns if table.is_text(j) and any(map(is_word, table.sample(j)))]
    return Keys((words or columns)[:1], []) if long and columns else None


def _plausible(table: Table, j: int, rows: np.ndarray, times: int) -> _Column | None:
    name, cells = table.names[j], table.sample(j)
    if names_a_key(name) and cells:
        found = _Column(table, j, rows)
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
    sparse = numbers and len(table) < _SPARSE * n * times
    if sparse and (np.diff(table.floats(j)) < 0).mean() > _SHUFFLED:
        return None
    return _Column(table, j, rows)


def _best(table: Table, found: list[_Column]) -> _Column:
    most = max(c.pairs for c in found)
    named = [c for c in found if c.named and c.pairs >= MOSTLY * most]
    words = [c for c in found if not table.holds_numbers(c.j) or c.is_code]
    merit = {c: ("" in c.texts, -c.pairs, not means(c.name, "permanent id")) for c in found}
    best = min(named or words or found, key=lambda c: (merit[c], c.rank, len(c.texts)))
    # Under any name, an id that outlasts a change of ticker outranks the ticker.
    for rival in () if means(best.name, "permanent id") or best.is_code else found:
        alike = rival.pairs >= best.pairs and len(rival.texts) <= _MORE_IDS * len(best.texts) + 1
        if alike and rival.is_code and not rival.named and not rival.agrees(best):
            if len(rival.texts) < len(best.texts) or names_an_id(rival.name):
                return rival
            names = " and ".join(repr(table.titles[c.j]) for c in (rival, best))
            cause = f"{names} could each name the series, and they disagree on some rows"
            raise table.question(cause, "key", [rival.j, best.j])
    # Of columns that group the rows alike, the one that people know the series by.
    same = [c for c in found if c.agrees(best) and "" not in c.texts] or [best]
    return min(same, key=lambda c: (c.rank, not is_word(c.texts[0])))
