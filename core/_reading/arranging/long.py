"""Tables with one row for each time and series."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.fields import Chooser
from factorscope.core._reading.arranging.keys import Key
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.part import Part
from factorscope.core._reading.arranging.picking import pick_from_frame
from factorscope.core._reading.arranging.splits import split_adjusted
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    REMEDIES,
    Options,
    Report,
    field_meaning,
    key_rank,
    means,
    plain_form,
    row_name,
)


def from_long(
    outline: Outline, times: Times, key: Key, options: Options, chooser: Chooser, report: Report
) -> Part:
    table = outline.table
    rows, labels = pd.factorize(times.labels, sort=True)
    series, names = _tickers(table, key.column, rows, report)
    header, kept = [names], np.ones(len(table), dtype=bool)
    if key.second is not None:
        series, header, kept = _with_second(table, key.second, rows, series, names, report)
    # Fields may run down a column, with all their values under one heading.
    inner = (
        any(chooser.wanted in row for row in header) and table.find(chooser.wanted or "") is None
    )
    fields = _fields(outline, chooser.wanted)
    outer = chooser.unasked if inner else chooser
    choice = cache(lambda: _choose(table, fields, series, rows, outer))
    j = fields[choice()] if len(fields) > 1 else next(iter(fields.values()))
    if (values := table.numbers(j, options.percent, report)) is None:
        raise table.no_numbers()
    values = split_adjusted(table, j, values, report)
    report.assign(table.places([j]), "value")
    options.limits.check_panel(table.file, len(labels), len(header[0]))
    filled = np.flatnonzero(~np.isnan(values) & kept)
    grid = np.full((len(labels), len(header[0])), np.nan)
    grid[rows[filled], series[filled]] = values[filled]
    if (clash := grid[rows[filled], series[filled]] != values[filled]).any():
        one = filled[clash.argmax()]
        twins = filled[(rows[filled] == rows[one]) & (series[filled] == series[one])]
        i = twins[(values[twins] != values[twins[0]]).argmax()]
        raise InputError(
            f"{table.where(i)}: {header[0][series[i]]} appears again on "
            f"{row_name(labels[rows[i]])} with another value. Keep one row for each ticker and "
            f"date. Is a column mistaken? {REMEDIES['key']} {REMEDIES['time']}"
        )
    repeats = len(filled) - int((~np.isnan(grid)).sum())
    report.count("dropped", "Dropped {n} repeated row(s).", [], repeats)
    report.say("detected", f"The table is long, with tickers under {table.label(key.column)!r}.")
    frame, field = pd.DataFrame(grid, labels, header[0], copy=False), None
    if len(header) > 1 or not means(table.names[key.column], "ticker", "permanent id"):
        within = chooser if inner else chooser.unasked
        frame, field = pick_from_frame(table.file, outline.title, frame, header, within)
    return Part.of(table, frame, field or choice())


def _fields(outline: Outline, wanted: str | None) -> dict[str, int]:
    """The columns that may hold the values."""
    table = outline.table
    fields = {table.titles[j]: j for j in outline.columns if table.holds_numbers(j)}
    if not fields:
        raise table.no_numbers()

    def is_label(name: str, j: int) -> bool:
        # pandas and R write their row counter first and unnamed.
        counter = j == 0 and any(table.names) and not table.names[0]
        dates = not field_meaning(name) and numeric_time(table, j) in ("ymd", "epoch")
        return name != wanted and (counter or dates or key_rank(name) is not None)

    return {name: j for name, j in fields.items() if not is_label(name, j)} or fields


def _choose(
    table: Table, fields: dict[str, int], series: np.ndarray, rows: np.ndarray, chooser: Chooser
) -> str:
    @cache
    def longest() -> np.ndarray:
        own = np.flatnonzero(series == np.bincount(series).argmax())
        return own[rows[own].argsort(kind="stable")]

    at = None if chooser.wanted is None else table.find(chooser.wanted)
    wanted = next((name for name, j in fields.items() if j == at), None)
    return chooser.choose(
        table.file, [*fields], lambda name: table.floats(fields[name])[longest()], wanted=wanted
    )


def _with_second(
    table: Table, j: int, rows: np.ndarray, series: np.ndarray, names: list[str], report: Report
) -> tuple[np.ndarray, list[list[str]], np.ndarray]:
    """Each row's series, their headings, and the rows to keep, where a second column parts rows.

    If it does so throughout, it is a second heading. If it does so for a few keys, those have a
    further series, such as a class of shares. A stray row, such as a block trade, is dropped.
    """
    seconds, words = table.labels(j)
    cell = pd.Series(rows * len(names) + series)
    pair, pairs = pd.factorize(series * len(words) + seconds)
    firsts, lasts = [names[i // len(words)] for i in pairs], [words[i % len(words)] for i in pairs]
    if cell.duplicated().mean() >= 0.25:
        return pair, [firsts, lasts], np.ones(len(rows), dtype=bool)
    # Where a key has several rows at one time, it keeps the kind that it usually has.
    merit = pd.Series(np.bincount(pair)[pair] + np.bincount(seconds)[seconds] / (len(rows) + 1))
    merit -= pair / (len(rows) + 1) ** 2
    usual = np.asarray(merit == merit.groupby(cell).transform("max"))
    extra = np.bincount(pair[~usual], minlength=len(pairs))
    lasting = np.flatnonzero(extra >= np.maximum(5, np.bincount(series)[pairs // len(words)] / 5))
    apart = np.isin(pair, lasting)
    series = np.where(apart, len(names) + np.searchsorted(lasting, pair), series)
    stray = np.flatnonzero(~usual & ~apart).tolist()
    dropped = (f"{table.where(i)}: {words[seconds[i]]}" for i in stray)
    text = f"Dropped {{n}} row(s) in which a series has a second {table.label(j)!r}."
    report.count("dropped", text, dropped)
    further = [f"{firsts[i]} {lasts[i]}".strip() for i in lasting]
    return series, [names + further], usual | apart


def _tickers(
    table: Table, j: int, rows: np.ndarray, report: Report
) -> tuple[np.ndarray, list[str]]:
    """Each row's ticker. Spellings that differ only in form, and never share a date, are one."""
    codes, spellings = table.labels(j)
    if "" in spellings:
        blank = codes == spellings.index("")
        if blank[0] or blank.mean() < 0.5:
            where = table.where(int(blank.argmax()))
            raise InputError(f"{where}: the ticker is missing. Add it, or remove the row.")
        report.say("filled", "Each ticker is written once, and was repeated down its rows.")
        above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))
        codes, used = pd.factorize(codes[above])
        spellings = [spellings[i] for i in used]
    counts = np.bincount(codes)
    forms = [plain_form(name) for name in spellings]
    for form, n in Counter(forms).items():
        if n > 1:
            group = [i for i, other in enumerate(forms) if other == form]
            days = rows[np.isin(codes, group)]
            if len(np.unique(days)) == len(days):
                usual = spellings[max(group, key=counts.__getitem__)]
                changed = [f"{spellings[i]} as {usual}" for i in group if spellings[i] != usual]
                report.count("converted", "Merged {n} other spelling(s) of a ticker.", changed)
                for i in group:
                    spellings[i] = usual
    merged, names = pd.factorize(np.array(spellings, dtype=object))
    return merged[codes], list(names)
