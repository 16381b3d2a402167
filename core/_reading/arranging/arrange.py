"""The two passes over tables: one settles each column's role, and the other follows them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._reading.arranging.clock import on_one_clock
from factorscope.core._reading.arranging.extraction import Part, extract, take_times
from factorscope.core._reading.arranging.fields import ALL, Chooser
from factorscope.core._reading.arranging.layout import settle_layout
from factorscope.core._reading.arranging.outline import Outline, lacking, plan_for
from factorscope.core._reading.arranging.sets import settle_set, title_set
from factorscope.core._reading.arranging.side_by_side import split
from factorscope.core._reading.arranging.values import settle_values
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import AmbiguousInput, Options, Report


def outline_tables(tables: list[Table], options: Options, report: Report) -> list[Outline]:
    """Each table with the roles that the plan gives its columns."""
    plans = [plan_for(table, options.tables) for table in tables]
    if options.tables and not any(plans):
        absent = listed([*map(repr, lacking(tables[0], options.tables[0]))])
        raise InputError(
            f"{tables[0].file}: it has no column {absent}, which the plan needs. Rename the "
            "column, or read the file without the plan."
        )
    unplanned = (table.file for table, plan in zip(tables, plans, strict=True) if not plan)
    report.note("new_table", unplanned if options.tables else ())
    return list(map(Outline.of, tables, plans))


# Infinities are still among the values, which are only being looked at.
@np.errstate(invalid="ignore", over="ignore")
def settle_columns(outlines: list[Outline], options: Options, report: Report) -> None:
    """Detect all that is open in the outlines. After an error they hold what was settled."""
    doubtful = []
    for outline in outlines:
        try:
            with outline.table.blamed():
                settle_layout(outline, options, report)
        except AmbiguousInput as question:
            if question.option != "dayfirst":
                raise
            doubtful.append(outline)
    # Where one file's dates leave the order of day and month open, the others' settle it.
    for outline in doubtful:
        with outline.table.blamed():
            settle_layout(outline, replace(options, dayfirst=report.detected("dayfirst")), report)
    pieces = _as_a_set(outlines, report)
    everything = options.field == ALL and not any(ALL in o.table.names for o in outlines)
    wanted, guesses = (None, False) if everything else (options.field, options.layout != "wide")
    chooser = settle_set(pieces, Chooser(report, wanted, everything, guesses))
    # The longest table shows best how its columns behave.
    for piece in sorted(pieces, key=lambda piece: -len(piece.table)):
        with piece.table.blamed():
            settle_values(piece, options, chooser)


def parts_of(tables: list[Table], options: Options, report: Report) -> list[Part]:
    """The values that a plan with no open column takes from each table."""
    outlines = outline_tables(tables, options, report)
    for outline in outlines:
        if split(outline):
            report.note("own_dates")
        for piece in outline.pieces or (outline,):
            with piece.table.blamed():
                take_times(piece, options, report)
    parts, names = [], set[str]()
    for piece in _as_a_set(outlines, report):
        with piece.table.blamed():
            if part := extract(piece, options, report):
                parts.append(part)
                names.update(part.values.columns.tolist())
        options.limits.check(piece.table.file, series=len(names))
    if not parts:
        raise InputError(f"{tables[0].file}: it holds no series. Choose a column of values.")
    if not all(isinstance(part.values.index, pd.DatetimeIndex) for part in parts):
        report.note("undated")
    return parts


def _as_a_set(outlines: list[Outline], report: Report) -> list[Outline]:
    pieces = [piece for outline in outlines for piece in outline.pieces or (outline,)]
    on_one_clock(pieces, report)
    title_set(pieces)
    return pieces
