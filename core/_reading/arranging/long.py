"""Tables with one row for each time and series."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.fields import Chooser, are_fields
from factorscope.core._reading.arranging.headings import Grid, find_grid
from factorscope.core._reading.arranging.keys import Key
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.part import Part
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    REMEDIES,
    Options,
    Report,
    field_meaning,
    key_rank,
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
        seconds, words = table.labels(key.second)
        cell = pd.Series(rows * len(names) + series)
        if cell.duplicated().mean() < 0.25:
            kept = _usual_rows(cell, series, seconds)
            dropped = (f"{table.where(i)}: {words[seconds[i]]}" for i in np.flatnonzero(~kept))
            name = table.label(key.second)
            text = f"Dropped {{n}} row(s) in which a series has a second {name!r}."
            report.count("dropped", text, dropped)
        else:
            series, pairs = pd.factorize(series * len(words) + seconds)
            header = [
                [names[i // len(words)] for i in pairs],
                [words[i % len(words)] for i in pairs],
            ]
    # Fields may run down a column, with all their values under one heading.
    melted = len(header) > 1 or (are_fields(names) and len(names) > 1)
    inner = melted and options.field is not None and table.find(options.field) is None
    own = Chooser(None, Report()) if inner else chooser
    j, field = _value_column(outline, series, rows, own, melted)
    if (values := table.numbers(j, options.percent, report)) is None:
        raise table.no_numbers()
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
    frame = pd.DataFrame(grid, labels, header[0], copy=False)
    if not melted:
        return Part.of(table, frame, field)
    header = header if len(header) > 1 else [[outline.title] * len(names), names]
    frame, inner_field = one_field(
        table.file, frame, header, options, chooser if inner else Chooser(None, report)
    )
    return Part.of(table, frame, inner_field or field)


def one_field(
    file: str, frame: pd.DataFrame, header: list[list[str]], options: Options, chooser: Chooser
) -> tuple[pd.DataFrame, str | None]:
    """Of columns with two labels each, those of one field, or else all under both labels."""
    values = frame.to_numpy()
    found = find_grid(header, lambda i: values[:, i], chooser.wanted, all_series=True)
    if found is None:
        grids = (Grid(*header), Grid(*reversed(header)))
        bars = (grid for grid in grids if grid.behaves_so(lambda i: values[:, i]))
        if (grid := next(bars, None)) is None:
            names = [f"{a} {b}".strip() for a, b in zip(*header, strict=True)]
            text = (
                "Each series is named by two columns. To keep one value of either, set field to it."
            )
            chooser.report.say("flagged", text)
            return frame.set_axis(names, axis=1), None
        found = grid, ""
    picked, field = found[0].pick(file, lambda i: values[:, i], chooser)
    return frame.iloc[:, list(picked)].set_axis(list(picked.values()), axis=1), field


def _value_column(
    outline: Outline, series: np.ndarray, rows: np.ndarray, chooser: Chooser, melted: bool
) -> tuple[int, str]:
    table = outline.table
    fields = {table.titles[j]: j for j in outline.columns if table.holds_numbers(j)}
    # Ids, further dates, and the unnamed row counter that pandas and R write first.
    others = {
        name
        for name, j in fields.items()
        if key_rank(name) is not None
        or (j == 0 and any(table.names) and not table.names[0])
        or (not field_meaning(name) and numeric_time(table, j) in ("ymd", "epoch"))
    }
    if len(others) < len(fields):
        fields = {name: j for name, j in fields.items() if name not in others - {chooser.wanted}}
    if not fields:
        raise table.no_numbers()
    if melted and len(fields) == 1:
        return next((j, name) for name, j in fields.items())

    @cache
    def longest() -> np.ndarray:
        own = np.flatnonzero(series == np.bincount(series).argmax())
        return own[rows[own].argsort(kind="stable")]

    at = None if chooser.wanted is None else table.find(chooser.wanted)
    wanted = table.titles[at] if at is not None and at in fields.values() else None
    field = chooser.choose(
        table.file, list(fields), lambda name: table.floats(fields[name])[longest()], "", wanted
    )
    return fields[field], field


def _usual_rows(cell: pd.Series, series: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Where a series has several rows at one time, those of the kind that it usually has."""
    kind = pd.Series(series * (seconds.max() + 1) + seconds)
    merit = kind.map(kind.value_counts()) + np.bincount(seconds)[seconds] / (len(cell) + 1)
    return np.asarray(merit == merit.groupby(cell).transform("max"))


def _tickers(
    table: Table, j: int, rows: np.ndarray, report: Report
) -> tuple[np.ndarray, list[str]]:
    """Each row's ticker. Spellings that differ only in form, and never share a date, are one."""
    codes, spellings = table.labels(j)
    if "" in spellings:
        row = int((codes == spellings.index("")).argmax())
        raise InputError(f"{table.where(row)}: the ticker is missing. Add it, or remove the row.")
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
