"""Detecting which columns hold the values, and which field where a series has several."""

from dataclasses import replace
from functools import cache

import numpy as np

from factorscope.core._base import InputError
from factorscope.core._panels import CHOSEN, frequency_of
from factorscope.core._reading.arranging.bars import MOST_FIELDS, find_bars
from factorscope.core._reading.arranging.bookkeeping import bookkeeping
from factorscope.core._reading.arranging.extraction import headings, keyed_series
from factorscope.core._reading.arranging.fields import Chooser, are_fields, ask_field
from factorscope.core._reading.arranging.headings import Column, Grid, find_grid, grid_with
from factorscope.core._reading.arranging.long import Places, is_ticker
from factorscope.core._reading.arranging.outline import BLANK, OTHER_FIELD, TEXT, Outline
from factorscope.core._reading.arranging.timeline import numeric_time
from factorscope.core._reading.terms import CODE_ROWS, Options, field_meaning, key, key_rank

_MOST_STRANGERS = 2  # Beside a stock's bars may stand its market value and an index, but no panel.


def settle_values(outline: Outline, options: Options, chooser: Chooser) -> None:
    """Give each open column a role. Beside values that a plan has, they follow its pattern."""
    table, keys = outline.table, outline.at("key")
    planned = any(outline.column(j).reason != CHOSEN for j in outline.at("value"))
    if options.complete and outline.at("unused") and not outline.at("value"):
        outline.assign(outline.at(None), "unused", outline.column(outline.at("unused")[-1]).reason)
    numeric = outline.numeric()
    for j in sorted(set(outline.at(None)) - set(numeric)):
        outline.assign([j], "unused", TEXT if table.sample(j) else BLANK)
    if not numeric:
        raise table.no_numbers()
    slow = outline.times and frequency_of(outline.times.labels.unique().sort_values())
    tickers = any(is_ticker(table.names[j]) for j in keys)
    # Only beside prices are noisy whole numbers volumes. Among economic series they are counts.
    traded = tickers or slow not in ("monthly", "quarterly", "yearly")
    chooser = replace(chooser, traded=traded and options.kind not in ("levels", "values"))
    if outline.layout == "transposed":
        if not (outline.field or options.complete):
            _settle_keyed_field(outline, options, chooser, tickers)
    elif keys and not planned and outline.at(None, "value"):
        _settle_long(outline, numeric, options, chooser, tickers)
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
    elif found := _as_fields(outline, rows, values, chooser, at in columns, True):
        grid, guessed = found
        if at in columns and chooser.wanted not in grid.fields:
            chosen.append(columns.index(at))
        chooser = replace(chooser, wanted=grid.fields[chosen[0]]) if chosen else chooser
        free = [i for i, j in enumerate(columns) if outline.column(j).role != "unused"]
        outline.field, why = grid.choose(table.file, values, chooser, guessed, free)
    else:
        grid = None
    if grid:
        taken = (j for j, field in zip(columns, grid.fields, strict=True) if field == outline.field)
        outline.assign(taken, "value", why)
        outline.field = None if outline.one_series else outline.field
    elif not outline.field:
        if not any(key(row[0]) in CODE_ROWS for row in table.levels):
            stray = bookkeeping(outline, columns, chooser.traded)
            outline.assign(stray, "unused", "row numbers, volumes or calendar parts")
        outline.assign(columns, "value", "numbers")


def _settle_long(
    outline: Outline, columns: list[int], options: Options, chooser: Chooser, tickers: bool
) -> None:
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
        return name != wanted and (counter or dates or code or key_rank(name) is not None)

    fields = {name: j for name, j in fields.items() if not is_label(name, j)} or fields
    places = Places.of(outline, chooser.report)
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
        _settle_keyed_field(outline, options, within, tickers and (inner or not wanted))


def _settle_keyed_field(outline: Outline, options: Options, chooser: Chooser, ask: bool) -> None:
    """Keys may name fields, of which one is taken. With `ask`, two keys that cross are doubted."""
    frame, rows, headed = keyed_series(outline, options, chooser.report)
    values = frame.sort_index().to_numpy().T.__getitem__
    chooser = replace(chooser, wanted=None) if chooser.wanted in headed else chooser
    wanted = len(rows) == 1 and chooser.wanted in rows[0]
    if found := _as_fields(outline, rows, values, chooser, wanted, ask):
        grid, guessed = found
        outline.field, _ = grid.choose(
            outline.table.file, values, chooser, guessed, range(len(headed))
        )


def _as_fields(
    outline: Outline,
    rows: list[list[str]],
    values: Column,
    chooser: Chooser,
    asked: bool,
    ask: bool,
) -> tuple[Grid, bool] | None:
    """The series' tickers and fields, and whether only their shape says that they are fields.

    `asked` where the user named one of them as the field.
    """
    names, guess, file = rows[0], chooser.guesses or asked, outline.table.file
    if chooser.keeps_all:
        return None
    if found := find_grid(rows, values, chooser, guess, ask):
        return found
    named = asked or are_fields(names, chooser.traded)
    if named and len(set(names)) < len(names):
        raise InputError(
            f"{file}: fields such as {names[0]!r} repeat with no ticker above them. Add a header "
            "row of tickers."
        )
    bars = None
    if guess and not (named or outline.one_series) and len(names) <= MOST_FIELDS:
        bars = find_bars([*map(values, range(len(names)))])
    if not (named or outline.one_series or (bars and bars.sure)):
        return None
    outline.one_series = True
    if bars and bars.strangers > _MOST_STRANGERS:
        closes = [names[i] for i in bars.closes]
        cause = f"{file}: {closes[0]!r} behaves as the close of an open, a high and a low, but "
        raise ask_field(f"{cause}{bars.strangers} other columns move on their own.", closes + names)
    return Grid([outline.title] * len(names), names), not named
