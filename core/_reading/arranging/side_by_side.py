"""Tables that stand side by side, each series with its own column of dates."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from factorscope.core._reading.arranging.fields import are_fields
from factorscope.core._reading.arranging.shapes import like_volume
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import Table, are_dates, is_missing
from factorscope.core._reading.terms import Report, field_meaning, names_dates


def side_by_side(table: Table, report: Report) -> list[tuple[str, Table]]:
    """Each run of columns that starts with dates, with its title. Empty if there is one table."""
    starts = _date_columns(table)
    if len(starts) < 2:
        return []
    # Where the last run is short by as much, each run begins that far before its dates.
    lead = max(0, min(starts[0], int(np.diff(starts).min()) - (len(table.names) - starts[-1])))
    spans = [range(a, b) for a, b in pairwise([*(j - lead for j in starts), len(table.names)])]
    values = [[j for j in span if j not in starts and table.holds_numbers(j)] for span in spans]
    names = _unmangled(table.names)
    heads = [names[j] for columns in values for j in columns]
    if sum(map(bool, values)) < max(2, len(spans) / 2) or _one_table(table, starts, values, heads):
        return []
    if loose := [j for j in range(spans[0][0]) if table.names[j] and table.holds_numbers(j)]:
        report.count(
            "dropped", "Dropped {n} column(s) before the first dates.", map(table.label, loose)
        )
    rows = [names, *table.levels]
    shared = Counter(cell for span in spans for cell in {row[j] for row in rows for j in span})
    pieces = []
    for number, span in enumerate(spans, 1):
        cells = (row[j] for row in rows for j in span)
        own = (
            c for c in cells if c and shared[c] == 1 and not (names_dates(c) or field_meaning(c))
        )
        codes, texts = table.labels(span[lead])
        dated = ~np.array([is_missing(text) for text in texts])[codes]
        for j in values[number - 1]:
            # A value with no date is reported when the dates are read.
            dated |= ~np.isnan(table.floats(j))
        piece = table.piece(
            span, np.flatnonzero(dated), ["Date" if j == span[lead] else names[j] for j in span]
        )
        if values[number - 1]:
            pieces.append((next(own, f"{stem(table.file)} {number}"), piece))
    return pieces


def _date_columns(table: Table) -> list[int]:
    everything = range(len(table.names))
    spelled = [j for j in everything if table.is_text(j) and are_dates(_filled(table, j)[::3])]
    if spelled:
        return spelled
    first = next((j for j in everything[:3] if numeric_time(table, j)), None)
    # Looking at every column is worth it only if a second one turns up soon.
    if first is None or not any(numeric_time(table, j) for j in everything[first + 1 : first + 12]):
        return []
    return [j for j in everything if numeric_time(table, j)]


def _filled(table: Table, j: int) -> list[str]:
    return [cell for cell in table.sample(j) if not is_missing(cell)]


def _unmangled(names: list[str]) -> list[str]:
    """Without what pandas and R add to a name that is blank or repeats."""
    plain = [re.sub(r"^Unnamed: \d+$|\.(\.\.)?\d+$", "", name) for name in names]
    counts = Counter(plain)
    return [
        new if counts[new] > 1 or not new else old for old, new in zip(names, plain, strict=True)
    ]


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
    codes, texts = table.labels(j)
    distinct = ~np.array([is_missing(text) for text in texts])
    filled = distinct[codes]
    runs = (filled[1:] & ~filled[:-1]).sum()
    return bool(filled.sum() > 1.2 * distinct.sum() or runs > 1 + 0.1 * filled.sum())
