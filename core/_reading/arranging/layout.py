"""Detecting a table's layout: which columns are its time, and which name its series."""

from factorscope.core._base import InputError, listed
from factorscope.core._panels import CHOSEN
from factorscope.core._reading.arranging.keys import Keys, find_keys, row_keys
from factorscope.core._reading.arranging.outline import TEXT, Outline, Times
from factorscope.core._reading.arranging.shapes import runs_one_way
from factorscope.core._reading.arranging.side_by_side import own_dates, split
from factorscope.core._reading.arranging.timeline import (
    chosen_time,
    names_time,
    numeric_time,
    possible_times,
)
from factorscope.core._reading.arranging.times import date_in_name, dates_above, take_times
from factorscope.core._reading.options import LABELS
from factorscope.core._reading.parsing import (
    Table,
    are_dates,
    dates_across,
    is_date,
    is_word,
    numbered_across,
)
from factorscope.core._reading.report import excerpt
from factorscope.core._reading.vocabulary import names_a_key

_DISTINCT = 0.75  # A wide table's time may repeat on a few rows, where downloads overlap.
_FIRST = 3  # Labels and dates of rows stand among the first few columns.


def settle_layout(outline: Outline) -> None:
    """Settle the layout, the time and the keys, and read the times."""
    table, options, is_open = outline.table, outline.options, outline.layout is None
    if is_open and not outline.at("time", "key"):
        time = None if str(options.time).lower() == "none" else options.time
        keys = options.key if isinstance(options.key, tuple) else (options.key,)
        for role, name in (("time", time), *(("key", key) for key in keys)):
            if name is not None:
                if (j := table.find(name)) is None or j in outline.at("time"):
                    cause = f"it has no column {name!r}" + " beside the time" * (role == "key")
                    raise table.question(cause, role, outline.at(None))
                outline.assign([j], role, CHOSEN)
    timeless = options.time is None and not outline.at("time")
    layout = outline.layout or options.layout
    if layout == "transposed" or (not layout and timeless and _is_transposed(table)):
        _settle_transposed(outline)
        return
    free = is_open and timeless and not outline.at("key") and options.layout != "long"
    if free or split(outline):
        outline.assign(own_dates(table), "time", "each series has its own dates", "date")
    for piece in split(outline) or (outline,):
        if is_open:
            _settle_upright(piece)
        elif any(not piece.column(j).part for j in piece.at("time")):
            _assign_time(piece, chosen_time(piece, []))
        else:
            take_times(piece)


def _assign_time(outline: Outline, times: Times) -> None:
    outline.times, why = times, "dates" if times.dated else "it runs like a time"
    for part, j in times.parts.items():
        outline.assign([j], "time", why, part)


def _settle_upright(outline: Outline) -> None:
    times, keys = _time_and_keys(outline)
    if times is not None:
        _assign_time(outline, times)
    if keys is not None:
        outline.assign(keys.columns, "key", "it tells apart the rows of one time")
        outline.assign(keys.classes, "class", "it tells apart a few rows of one time and key")
    elif outline.options.layout == "long" or outline.at("key"):
        raise outline.table.refusal("a long table needs a time, names and values", "time")
    elif times is None and outline.options.layout is None:
        _question_row_labels(outline)
    outline.layout = "long" if keys else "wide"


def _time_and_keys(outline: Outline) -> tuple[Times | None, Keys | None]:
    """The first time that, alone or beside keys, tells the rows apart."""
    if outline.at("time"):
        _assign_time(outline, times := chosen_time(outline, outline.at(None)))
        return times, find_keys(outline, times)
    if outline.options.time is not None:
        return None, None
    fallback: tuple[Times | None, Keys | None] = None, None
    for times in possible_times(outline, outline.at(None)):
        keys = find_keys(outline, times)
        if keys.settle if keys else times.instants.nunique() >= _DISTINCT * len(outline.table):
            if times.dated or _counts_time(outline, times, keys):
                return times, keys
        elif fallback[0] is None and times.dated:
            fallback = times, keys
    day = None if fallback[0] else date_in_name(outline)
    return (day, keys) if day and (keys := find_keys(outline, day)) else fallback


def _counts_time(outline: Outline, times: Times, keys: Keys | None) -> bool:
    """Whether plain numbers are the time, and not a series or the key."""
    if keys is None:
        return runs_one_way(times.labels.to_numpy()) and times.labels.is_unique
    table, j, other = outline.table, times.parts["count"], keys.columns[0]
    named = names_time(table, j) or outline.at("key") or names_a_key(table.names[other])
    if not named and table.holds_numbers(other):
        names = f"{table.titles[j]!r} or {table.titles[other]!r}"
        cause = f"either {names} could be the time, and the other the series"
        raise table.question(cause, "time", [j, other])
    return True


def _is_transposed(table: Table) -> bool:
    if dates_across(table.names):
        # Futures are named by their months, with the dates down the side as usual.
        return not are_dates(table.sample(0))
    # Numbers across the top may be tickers, so the rows must be named by words, and have no dates.
    dated = dates_above(table)
    labels = [j for j in table.positions if j not in dated][:LABELS]
    if not any(_names_rows(table, j) for j in labels):
        return False
    for j, cells in ((j, table.sample(j)) for j in labels[:_FIRST]):
        if are_dates(cells) or (numeric_time(table, j) and len(set(cells)) == len(cells)):
            return False
    names = [table.names[j] for j in dated]
    ordered = len(names) > _FIRST and sorted(names) in (names, names[::-1])
    return ordered or any(words for _, words in dated.values()) or numbered_across(table.names)


def _names_rows(table: Table, j: int) -> bool:
    cells = table.sample(j) if table.is_text(j) else []
    words = sum(is_word(cell) or is_date(cell) for cell in cells)
    return words > len(cells) / 2 and not are_dates(cells)


def _question_row_labels(outline: Outline) -> None:
    """With no dates, words beside the rows may be tickers, and then the rows are not days."""
    table = outline.table
    for j in outline.at(None)[:_FIRST]:
        if (j == 0 or names_a_key(table.names[j])) and _names_rows(table, j):
            if not any(map(table.holds_numbers, table.positions)):
                raise table.no_numbers()
            if table.cells(j) == table.names[j + 1 :]:
                cause = "its rows are named as its columns, as in a matrix of covariances"
                raise InputError(f"{table.file}: {cause}. Give the returns that it was made from.")
            if len(table.columns[j].unique()) < len(table) / 2:
                cause = f"{table.label(j)!r} repeats like the tickers of a long table, but there "
                cause += "are no dates. Write them like 2024-01-31"
                raise table.question(cause, "time", outline.at(None))
            cause = f"there are no dates, and {excerpt(table.sample(j)[0])!r} could name a series "
            cause += "or a period. Write dates like 2024-01-31 if there are any"
            raise table.question(cause, "layout", ["wide", "transposed"])


def _settle_transposed(outline: Outline) -> None:
    table, options, dated = outline.table, outline.options, dates_above(outline.table)
    texts = [j for j in outline.at(None) if j not in dated and table.is_text(j) and table.sample(j)]
    labels = [j for j in texts if names_a_key(table.names[j]) or table.holds_text(j)]
    if outline.layout is None:
        keys = row_keys(table, outline.at("key"), labels or (texts[:1] if dated else []))
        outline.assign(keys, "key", "it tells the rows apart")
    outline.layout = "transposed"
    outline.assign(labels, "unused", TEXT)
    fields = [*dict.fromkeys(dated[j][1] for j in outline.at("value") or dated if j in dated)]
    if len(fields) > 1 and options.field not in fields:
        raise table.question(f"its dates head several fields: {listed(fields)}", "field", fields)
    field = fields[:1] if len(fields) == 1 else [options.field]
    taken = [j for j in dated if dated[j][1] in field] if dated else outline.at(None)
    outline.assign(taken, "value", "a date heads it" if dated else "numbers")
    outline.assign(outline.at(None), "unused", "no date above")
    take_times(outline)
