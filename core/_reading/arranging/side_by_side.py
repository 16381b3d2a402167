"""Tables that stand side by side, each series with its own column of dates."""

import re
from collections import Counter
from dataclasses import replace
from itertools import filterfalse, pairwise

import numpy as np

from factorscope.core._reading.arranging.fields import are_fields
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.shapes import like_volume
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.parsing import Table, are_dates, is_missing
from factorscope.core._reading.vocabulary import field_meaning, names_dates

_WIDEST_PIECE = 12  # Columns of one series, so that a second column of dates turns up soon.
_REPEATS, _BREAKS = 1.2, 0.1  # A series' own dates repeat, and break off, less often than this.


def own_dates(table: Table) -> list[int]:
    """The columns of dates, if each has values of its own."""
    starts = _date_columns(table)
    if len(starts) < 2:
        return []
    spans = _spans(table, starts)
    values = [[j for j in span if j not in starts and table.holds_numbers(j)] for span in spans]
    names = _unmangled(table.names)
    heads = [names[j] for columns in values for j in columns]
    if sum(map(bool, values)) < max(2, len(spans) / 2) or _one_table(table, starts, values, heads):
        return []
    return starts


def split(outline: Outline) -> tuple[Outline, ...]:
    """Give the outline a piece for each of its columns of dates, if it has several."""
    table, names = outline.table, _unmangled(outline.table.names)
    starts = [j for j in outline.at("time") if outline.column(j).part == "date"]
    if len(starts) < 2:
        return ()
    spans, rows, pieces = _spans(table, starts), [names, *table.levels], []
    outline.assign(range(spans[0][0]), "unused", "before the first dates")
    shared = Counter(cell for span in spans for cell in {row[j] for row in rows for j in span})
    for number, (start, span) in enumerate(zip(starts, spans, strict=True), 1):
        # A column of remarks after the values does not name them.
        heading = [j for j in span if j <= start or not table.holds_text(j)]
        cells = (row[j] for row in rows for j in heading if shared[row[j]] == 1)
        own = (cell for cell in cells if cell and not (names_dates(cell) or field_meaning(cell)))
        if not (values := [table.floats(j) for j in span if j != start and table.holds_numbers(j)]):
            outline.assign(span, "unused", "no values")
            continue
        # A value with no date is reported when the dates are read.
        dated = _filled(table, start)[0] | ~np.isnan(values).all(axis=0)
        heads = ["Date" if j == start else names[j] for j in span]
        columns, title = [table.columns[j] for j in span], next(own, f"{outline.title} {number}")
        piece = replace(table, names=heads, columns=columns, levels=[], first=span[0])
        pieces.append(
            replace(outline, table=piece.take(dated.nonzero()[0]), title=title, pieces=())
        )
    outline.pieces = tuple(pieces)
    return outline.pieces


def _spans(table: Table, starts: list[int]) -> list[range]:
    # Where the last run is short by as much, each run begins that far before its dates.
    lead = max(0, min(starts[0], int(np.diff(starts).min()) - (len(table.names) - starts[-1])))
    return [range(a, b) for a, b in pairwise([*(j - lead for j in starts), len(table.names)])]


def _date_columns(table: Table) -> list[int]:
    texts = {j: table.sample(j) for j in table.positions if table.is_text(j)}
    if spelled := [j for j in texts if are_dates([*filterfalse(is_missing, texts[j])][::3])]:
        return spelled
    first = next((j for j in table.positions[:3] if numeric_time(table, j)), None)
    near = () if first is None else table.positions[first + 1 : first + _WIDEST_PIECE]
    several = any(numeric_time(table, j) for j in near)
    return [j for j in table.positions if several and numeric_time(table, j)]


def _unmangled(names: list[str]) -> list[str]:
    """Without what pandas and R add to a name that is blank or repeats."""
    plain = [re.sub(r"^Unnamed: \d+$|\.(\.\.)?\d+$", "", name) for name in names]
    counts = Counter(plain)
    return [new if counts[new] > 1 or not new else names[j] for j, new in enumerate(plain)]


def _one_table(table: Table, starts: list[int], values: list[list[int]], heads: list[str]) -> bool:
    """Whether the further dates only describe the row, as a listing date or a closing time does."""
    if any(_is_attribute(table, j) for j in starts):
        return True
    if all(heads) and len(set(heads)) == len(heads) and are_fields(heads):
        return True
    if values[1] and all(like_volume(table.floats(j)) for j in values[1]):
        return not all(like_volume(table.floats(j)) for j in values[0])
    if len(starts) > 2 or all(len(columns) == 1 for columns in values):
        return False
    # The two ends of a bar lie a fixed way apart, and each is followed by other fields.
    apart = table.floats(starts[1]) - table.floats(starts[0])
    whole = all(len(table.labels(j)[1]) == len(table) for j in starts)
    unlike = len(values[0]) != len(values[1]) and not any(heads)
    return bool(np.ptp(apart) == 0 and apart[0] != 0) or (whole and unlike)


def _is_attribute(table: Table, j: int) -> bool:
    """A series' own dates come once each, in one unbroken run."""
    filled, distinct = _filled(table, j)
    runs = (filled[1:] & ~filled[:-1]).sum()
    return bool(filled.sum() > _REPEATS * distinct or runs > 1 + _BREAKS * filled.sum())


def _filled(table: Table, j: int) -> tuple[np.ndarray, int]:
    """The rows on which a column has a value, and how many distinct ones it has."""
    codes, texts = table.labels(j)
    known = ~np.array([*map(is_missing, texts)])
    return known[codes], known.sum()
