"""Detecting which columns hold the values, and which field where a series has several."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from factorscope.core._panels import CHOSEN, frequency_of
from factorscope.core._reading.arranging.extraction import Places, headings, keyed_series
from factorscope.core._reading.arranging.fields import Chooser, as_fields, grid_with
from factorscope.core._reading.arranging.outline import BLANK, OTHER_FIELD, TEXT, Outline
from factorscope.core._reading.arranging.shapes import (
    MOSTLY,
    like_price,
    like_volume,
    runs_one_way,
    usual_step,
)
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.vocabulary import (
    field_meaning,
    key,
    means,
    names_a_key,
    names_a_ticker,
    names_dates,
)

_FIRST_ROWS = 20  # So many equal steps, or whole numbers, are worth a closer look.
_LAST_YEAR = 9999  # A larger number may be a whole date, and a smaller one only a part of it.
_SAME_TIME = 40 * 86_400  # Seconds between the two ends of a monthly bar, and a little more.


def settle_values(outline: Outline, chooser: Chooser) -> None:
    """Give each open column a role. Beside values that a plan has, they follow its pattern."""
    table, options, keys = outline.table, outline.options, outline.at("key")
    planned = any(outline.column(j).reason != CHOSEN for j in outline.at("value"))
    if options.complete and outline.at("unused") and not outline.at("value"):
        outline.assign(outline.at(None), "unused", outline.column(outline.at("unused")[-1]).reason)
    numeric = outline.numeric()
    for j in sorted(set(outline.at(None)) - set(numeric)):
        outline.assign([j], "unused", TEXT if table.sample(j) else BLANK)
    if not numeric:
        raise table.no_numbers()
    slow = outline.times and frequency_of(outline.times.labels.unique().sort_values())
    tickers = any(names_a_ticker(table.names[j]) for j in keys)
    # Only beside prices are noisy whole numbers volumes. Among economic series they are counts.
    traded = tickers or slow not in ("monthly", "quarterly", "yearly")
    chooser = replace(chooser, traded=traded and options.kind not in ("levels", "values"))
    if outline.layout == "transposed":
        if not (outline.field or options.complete):
            _settle_keyed_field(outline, chooser, tickers)
    elif keys and not planned and outline.at(None, "value"):
        _settle_long(outline, numeric, chooser, tickers)
    elif not keys and outline.at(None):
        _settle_wide(outline, numeric, planned, chooser)
    outline.assign(outline.at(None), "unused", OTHER_FIELD)


def _settle_wide(outline: Outline, columns: list[int], planned: bool, chooser: Chooser) -> None:
    table, rows = outline.table, headings(outline.table, columns)
    values = cache(lambda i: outline.in_time(columns[i]))
    chosen = [columns.index(j) for j in outline.at("value") if j in columns]
    if planned and outline.one_series:
        return
    # The user may name a field by one of its columns.
    at = None if chooser.wanted is None else table.find(chooser.wanted)
    if planned:
        grid, why = grid_with(rows, outline.field) if outline.field else None, "the plan's field"
    elif grid := as_fields(outline, rows, values, chooser, at in columns, True):
        if at in columns and chooser.wanted not in grid.fields:
            chosen.append(columns.index(at))
        chooser = replace(chooser, wanted=grid.fields[chosen[0]]) if chosen else chooser
        free = [i for i, j in enumerate(columns) if outline.column(j).role != "unused"]
        outline.field, why = grid.choose(table.file, values, chooser, free)
    if grid:
        taken = (j for j, field in zip(columns, grid.fields, strict=True) if field == outline.field)
        outline.assign(taken, "value", why)
        outline.field = None if outline.one_series else outline.field
    elif not outline.field:
        if not table.codes:
            _leave_bookkeeping(outline, columns, chooser.traded)
        outline.assign(columns, "value", "numbers")


def _settle_long(outline: Outline, columns: list[int], chooser: Chooser, tickers: bool) -> None:
    table, wanted = outline.table, chooser.wanted
    fields = {table.titles[j]: j for j in columns if j in outline.at(None)}
    fields = {name: j for name, j in fields.items() if table.holds_numbers(j)}

    def is_label(name: str, j: int) -> bool:
        # pandas and R write their row counter first and unnamed.
        counter = j == 0 and any(table.names) and not table.names[0]
        dates = not field_meaning(name) and numeric_time(table, j) in ("ymd", "epoch")
        cells = set(table.sample(j))
        code = not field_meaning(name) and all(map(str.isdecimal, cells))
        code &= len(cells) == 1 or key(name).endswith("code")
        return name != wanted and (counter or dates or code or names_a_key(name))

    fields = {name: j for name, j in fields.items() if not is_label(name, j)} or fields
    places = Places(outline)
    at = None if wanted is None else table.find(wanted)
    # Fields may run down a column, with all their values under one heading.
    inner = at is None and any(wanted in row for row in places.headings)
    if chooser.keeps_all and not any(map(field_meaning, fields)):
        outline.assign(fields.values(), "value", CHOSEN)
    if not outline.at("value"):
        if not fields:
            raise table.no_numbers()
        own = np.flatnonzero(places.series == np.bincount(places.series + 1).argmax() - 1)
        own = own[places.rows[own].argsort(kind="stable")]
        named = next((name for name, j in fields.items() if j == at), None if inner else wanted)
        chosen, why = replace(chooser, wanted=named).choose(
            table.file, [*fields], lambda name: table.floats(fields[name])[own], not tickers
        )
        outline.assign([fields[chosen]], "value", why)
    if len(outline.at("value")) == 1 and (len(places.headings) > 1 or not tickers):
        within = replace(chooser, wanted=wanted if inner else None)
        _settle_keyed_field(outline, within, tickers and (inner or not wanted))


def _settle_keyed_field(outline: Outline, chooser: Chooser, ask: bool) -> None:
    """Keys may name fields, of which one is taken. With `ask`, two keys that cross are doubted."""
    frame, rows, headed = keyed_series(outline)
    values = frame.sort_index().to_numpy().T.__getitem__
    chooser = replace(chooser, wanted=None) if chooser.wanted in headed else chooser
    wanted = len(rows) == 1 and chooser.wanted in rows[0]
    if grid := as_fields(outline, rows, values, chooser, wanted, ask):
        outline.field, _ = grid.choose(outline.table.file, values, chooser, range(len(headed)))


def _leave_bookkeeping(outline: Outline, columns: list[int], traded: bool) -> None:
    """Row counters, parts of the date, the time once more, and, beside prices, volumes."""
    table, index, steady, stray, volumes = outline.table, outline.index, [], [], []
    read = {j: table.floats(j) for j in columns}
    starts = np.array([values[:_FIRST_ROWS] for values in read.values()])
    steps = np.diff(starts)
    whole = np.asarray(~(starts % 1 > 0).any(axis=1))
    even = np.asarray((abs(steps - steps[:, :1]) < 1e-9).all(axis=1))
    even &= len(index) >= _FIRST_ROWS and len(columns) > 2
    for i, (j, values) in enumerate(read.items()):
        if even[i] and usual_step(values):
            steady.append(j)
        elif whole[i] and not (values % 1 > 0).any() and not np.isnan(values).all():
            named = traded and _names_a_volume(table.names[j])
            if named or _is_counter(table, j, values) or _is_time(table, j, values, index):
                stray.append(j)
            elif traded and like_volume(values):
                volumes.append(j)
    others = set(columns) - {*steady, *stray, *volumes} if volumes else set()
    prices = sum(like_price(read[j]) for j in others)
    stray += volumes * (prices > MOSTLY * len(others) and len(volumes) <= 2 * len(others))
    outline.assign(steady, "unused", "even steps, as of row numbers, a clock or interest on cash")
    outline.assign(stray, "unused", "row numbers, volumes or calendar parts")


def _is_counter(table: Table, j: int, values: np.ndarray) -> bool:
    # pandas and R write their row labels first and unnamed, in whatever order the rows are.
    if j == 0 and not table.names[0] and any(table.names):
        return bool(pd.Index(values).is_unique)
    steps = np.diff(values)
    if len(steps) < 2 or not (steps.all() and runs_one_way(values)):
        return False
    labelled = means(table.names[j], "counter") or (j == 0 and not table.names[0])
    return labelled or bool((abs(steps) == 1).all() and values.min() in (0, 1))


def _is_time(table: Table, j: int, values: np.ndarray, index: pd.Index) -> bool:
    # DAY and DT are tickers too.
    name = table.names[j]
    if names_dates(name) and not (len(name) <= 3 and name.isupper() and like_price(values)):
        return True
    spelling = numeric_time(table, j) if values[0] > _LAST_YEAR else None
    if not isinstance(index, pd.DatetimeIndex):
        return spelling is not None
    # A population can look like a Unix time, but not like this row's.
    if spelling == "epoch":
        seconds = values / 1000 ** np.round(np.log10(values / 1e9) / 3)
        return bool(np.nanmedian(abs(seconds - index.as_unit("s").asi8)) < _SAME_TIME)
    if spelling or not 0 <= values[0] <= _LAST_YEAR:
        return spelling is not None
    parts = [index.year, index.quarter, index.month, index.day, index.day_of_year, index.hour]
    parts += [index.day_of_week, index.day_of_week + 1, index.isocalendar().week]
    return any(np.array_equal(values, part) for part in parts)


def _names_a_volume(name: str) -> bool:
    return means(name, "volume") or name.lower().endswith((" volume", "_volume", ".volume"))
