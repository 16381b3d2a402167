"""Which column is what, before any value is read."""

from dataclasses import dataclass, replace

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.keys import Key, find_key
from factorscope.core._reading.arranging.shapes import runs_one_way
from factorscope.core._reading.arranging.side_by_side import side_by_side
from factorscope.core._reading.arranging.timeline import ask_time, possible_times
from factorscope.core._reading.arranging.times import Times, read_cells
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import (
    Table,
    are_dates,
    dates_across,
    is_date,
    is_word,
    numbered_across,
)
from factorscope.core._reading.terms import (
    REMEDIES,
    AmbiguousInput,
    Options,
    Report,
    excerpt,
    key_rank,
    means,
    names_dates,
)


@dataclass(frozen=True, eq=False)
class Outline:
    """A table and its shape.

    Attributes:
        title: The name of its series, if it has only one and does not name it.
        times: One for each row, or, if transposed, for each of `columns`. None without a time.
        columns: Those that may hold values.
        fields: True once its columns are known to be fields of one series.
    """

    table: Table
    title: str
    layout: str
    times: Times | None
    columns: list[int]
    key: Key | None = None
    fields: bool = False


def outlines(table: Table, options: Options, report: Report) -> list[Outline]:
    """One outline, or one for each series that has its own column of dates."""
    free = options.time is None and options.key is None
    if options.layout == "transposed" or (free and not options.layout and _is_transposed(table)):
        found = [_transposed(table, options, report)]
    elif free and options.layout != "long" and (pieces := side_by_side(table, report)):
        report.say("detected", "Each series has its own column of dates.")
        found = [replace(_upright(piece, options, report), title=title) for title, piece in pieces]
    else:
        found = [_upright(table, options, report)]
    report.detect("layout", found[0].layout)
    times, key = found[0].times, found[0].key
    one = times is not None and times.columns and len(found) == 1
    report.detect("time", table.titles[times.columns[0]] if times and one else None)
    report.detect("key", table.titles[key.column] if key and one else None)
    return found


def _upright(table: Table, options: Options, report: Report) -> Outline:
    times, key = _time_and_key(table, options, report)
    used = [*times.columns] if times else []
    report.assign(table.places(used), "time")
    if key is not None:
        used += [key.column] if key.second is None else [key.column, key.second]
        report.assign(table.places(used[len(times.columns) if times else 0 :]), "key")
    elif options.layout == "long" or options.key is not None:
        raise InputError(
            f"{table.file}: a long table needs columns of dates, tickers and values. "
            f"{REMEDIES['time']} {REMEDIES['layout']}"
        )
    elif times is None and options.layout is None:
        _question_row_labels(table)
    columns = [j for j in range(len(table.names)) if j not in used]
    return Outline(table, stem(table.file), "long" if key else "wide", times, columns, key)


def _time_and_key(
    table: Table, options: Options, report: Report
) -> tuple[Times | None, Key | None]:
    """The first time that, alone or beside a key, tells the rows apart."""
    fallback: tuple[Times | None, Key | None] = None, None
    for times in possible_times(table, options, report):
        if times.dated or options.time is not None:
            report.assign(table.places(times.columns), "time")
        key = find_key(table, times, options)
        report.assign(table.places(times.columns), "unused")
        if key.settles if key else times.instants.nunique() >= 0.75 * len(table):
            if times.dated or options.time is not None or _counts_time(table, times, key, options):
                return times, key
        elif fallback[0] is None and (times.dated or options.time is not None):
            fallback = times, key
    if fallback[0] is None and is_date(day := stem(table.file), numeric=True) and len(day) >= 8:
        # One file a day, named by its date.
        dates = read_cells([day], lambda _: table.file, options, report).labels
        times = Times(dates.repeat(len(table)))
        if options.time is None and (key := find_key(table, times, options)):
            return times, key
    return fallback


def _counts_time(table: Table, times: Times, key: Key | None, options: Options) -> bool:
    """Whether plain numbers are the time, and not a series or the key."""
    (j,) = times.columns
    if key is None:
        return runs_one_way(times.labels.to_numpy()) and times.labels.is_unique
    name, other = table.names[j], key.column
    named = names_dates(name) or means(name, "count of time")
    if not (
        named or options.key or key_rank(table.names[other]) is not None
    ) and table.holds_numbers(other):
        names = f"{table.titles[j]!r} or {table.titles[other]!r}"
        raise ask_time(
            table, f"either {names} could be the time, and the other the series", [j, other]
        )
    return True


def _is_transposed(table: Table) -> bool:
    if dates_across(table.names):
        # Futures are named by their months, with the dates down the side as usual.
        return not are_dates(table.sample(0))
    # Numbers across the top may be tickers, so the rows must be named by words.
    return _names_rows(table, 0) and numbered_across(table.names)


def _names_rows(table: Table, j: int) -> bool:
    cells = table.sample(j) if table.is_text(j) else []
    words = sum(is_word(cell) or is_date(cell) for cell in cells)
    return words > len(cells) / 2 and not are_dates(cells)


def _question_row_labels(table: Table) -> None:
    """With no dates, words beside the rows may be tickers, and then the rows are not days."""
    for j in range(min(3, len(table.names))):
        if (j == 0 or key_rank(table.names[j]) is not None) and _names_rows(table, j):
            if not any(table.holds_numbers(i) for i in range(len(table.names))):
                raise table.no_numbers()
            if len(table.columns[j].unique()) < len(table) / 2:
                raise ask_time(
                    table,
                    f"{table.label(j)!r} repeats like the tickers of a long table, but there are "
                    "no dates. Write them like 2024-01-31",
                )
            raise AmbiguousInput(
                f"{table.where(0)}: there are no dates, and {excerpt(table.sample(j)[0])!r} "
                "could name a series or a period. Write dates like 2024-01-31 if there are any.",
                "layout",
                ("wide", "transposed"),
            )


def _transposed(table: Table, options: Options, report: Report) -> Outline:
    everything = range(len(table.names))
    dated = [j for j in everything if is_date(table.names[j], numeric=True)]
    cells = [table.names[j] for j in dated]
    numbered = sum(name.isdecimal() for name in table.names) > len(dated)
    if numbered or not (are_dates(cells) or all(not is_date(cell) for cell in cells)):
        dated = []
    if len(dated) < (len(everything) - 8) / 2:
        dated = []
    texts = [j for j in sorted(set(everything) - set(dated)) if table.is_text(j)]
    ranks = {j: key_rank(table.names[j]) for j in texts}
    labels = [j for j in texts if ranks[j] is not None or not table.holds_numbers(j)]
    labels = [j for j in labels if table.sample(j)] or (texts[:1] if dated else [])
    labels.sort(key=lambda j: (ranks[j] is None, ranks[j] or 0))
    if options.key is not None and (j := table.find(options.key)) is not None:
        labels = [j, *(other for other in labels if other != j)]
    columns = dated or [j for j in everything if j not in labels]
    key = None
    if labels:
        names = pd.MultiIndex.from_arrays([table.labels(j)[0] for j in labels[:8]]).to_frame()
        parting = (j for i, j in enumerate(labels[:8]) if not names[[0, i]].duplicated().any())
        second = next(parting, None)
        key = Key(labels[0], None if second == labels[0] else second)
        report.assign(table.places([labels[0], second or labels[0]]), "key")
    used = {*columns, *([key.column, key.second] if key else [])}
    others = [j for j in everything if j not in used and (table.names[j] or table.sample(j))]
    report.count("dropped", "Dropped {n} column(s) with no date above.", map(table.label, others))
    report.say("detected", "Each row of the file was taken as a series.")
    times = read_cells(cells, lambda _: f"{table.file}, header", options, report) if dated else None
    return Outline(table, stem(table.file), "transposed", times, columns, key)
