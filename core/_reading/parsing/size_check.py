"""Refusing a table that cannot fit the limits, from its first rows and before it is built.

Only a long table may have more lines than the limit on rows. It is read in pieces, and its
distinct times and keys are counted. Nothing that could fit is refused here, and the exact check
follows once the layout is known.
"""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.terms import LABELS, SAMPLE, Limits

PIECE_CELLS = 1_000_000  # Some tens of megabytes at a time.
# Titles and totals add distinct cells, and stacked tables or repeated rows add lines.
STRAY_CELLS, _LINES_A_VALUE = 100, 10
_MOST_CANDIDATES = 12  # Columns tried as the time or key. Each costs a pass over the table.
_MOST_FIELDS = 10  # Open, high, low, close, volume and the like, for each ticker.
_FRACTION = re.compile(r"[^\w]*\d*[.,]\d*[1-9]\d*([eE][-+]?\d+)?\W*")
_CLOCK = re.compile(r"\d\d?:\d\d[\d:.]*( ?[AP]M)?")


def widest(limits: Limits) -> int:
    """The widest fair tables are transposed ones, and those with several fields a ticker."""
    return max(limits.rows, _MOST_FIELDS * limits.series) + LABELS


def check_width(
    name: str, headings: Sequence[str], n_rows: int, limits: Limits, dated: bool = False
) -> None:
    """Too many series across, unless the rows may be the series or the headings name fields."""
    if len(headings) > widest(limits):
        limits.check(name, series=len(headings))
    if len(headings) > limits.series and (dated or n_rows > limits.series + STRAY_CELLS):
        words = [re.findall(r"[^\W_]+", heading) or [""] for heading in headings]
        tickers = max(len({parts[end] for parts in words}) for end in (0, -1))
        limits.check(name, series=tickers - STRAY_CELLS)


class HeightCheck:
    """Counts the distinct values in the columns that could be a long table's time or key."""

    def __init__(self, name: str, sample: pd.DataFrame, limits: Limits) -> None:
        self.name, self.limits, self.seen = name, limits, 0
        picked = sample.iloc[:: len(sample) // SAMPLE + 1].to_numpy(dtype=object).T
        cells = [[str(c)[:60].strip() for c in column if pd.notna(c)] for column in picked]
        labels = [j for j, column in enumerate(cells) if not any(map(_FRACTION.fullmatch, column))]
        worded = [j for j in labels if not all(re.fullmatch(r"-?\d*(\.0*)?", c) for c in cells[j])]
        labels = [*worded, *(j for j in labels if j not in worded)]
        clocks = [j for j in worded if all(map(_CLOCK.fullmatch, cells[j]))][:1]
        dates = [j for j in worded if 2 * sum(map(is_date, cells[j])) > len(cells[j])]
        dates = [j for j in dates if j not in clocks]
        times = dates or dict.fromkeys([*range(len(cells))[:3], *labels])
        keys = [j for j in labels if j not in dates and j not in clocks]
        none = np.empty(0, np.uint64)
        self._times = {(j, *clocks): none for j in list(times)[:_MOST_CANDIDATES]}
        self._keys: dict[tuple[int, ...], np.ndarray] = {
            (j,): none for j in keys[:_MOST_CANDIDATES]
        }
        self._crowded = False

    def add(self, piece: pd.DataFrame) -> None:
        self.seen += len(piece)
        _count(self._times, piece, self.limits.rows)
        self._crowded |= _count(self._keys, piece, self.limits.series)
        times = max(map(len, self._times.values()), default=0)
        # A second key may name the field.
        keys = math.prod(sorted(map(len, self._keys.values()))[-2:])
        if self.seen > max(self.limits.rows, _LINES_A_VALUE * times * keys):
            raise self.limits.excess(self.name, "series" if times and self._crowded else "rows")


def check_height(name: str, pieces: Iterable[pd.DataFrame], limits: Limits) -> None:
    height = None
    for piece in pieces:
        height = height or HeightCheck(name, piece, limits)
        height.add(piece)


def _count(known: dict[tuple[int, ...], np.ndarray], piece: pd.DataFrame, most: int) -> bool:
    """Add the piece's values, forget the candidates that now have too many, and say if any had."""
    before = len(known)
    for columns, hashes in list(known.items()):
        values = piece.iloc[:, list(columns)]
        if len(columns) == 1:
            values = values.iloc[:, 0].drop_duplicates()
        found = pd.util.hash_pandas_object(values, index=False).to_numpy()
        known[columns] = pd.unique(np.concatenate([hashes, found]))
        if len(known[columns]) > most + STRAY_CELLS:
            del known[columns]
    return len(known) < before
