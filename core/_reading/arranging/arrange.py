"""The two passes over tables: one settles each column's role, and the other follows them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.extraction import Part, extract
from factorscope.core._reading.arranging.fields import ALL, Chooser
from factorscope.core._reading.arranging.joining import join
from factorscope.core._reading.arranging.layout import settle_layout
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.sets import settle_set, title_set
from factorscope.core._reading.arranging.side_by_side import split
from factorscope.core._reading.arranging.times import on_one_clock, take_times
from factorscope.core._reading.arranging.values import settle_values
from factorscope.core._reading.options import AmbiguousInput


# Infinities are still among the values, which are only being looked at.
@np.errstate(invalid="ignore", over="ignore")
def settle_columns(outlines: list[Outline]) -> None:
    """Detect all that is open in the outlines. After an error they hold what was settled."""
    options, report, doubtful = outlines[0].options, outlines[0].report, []
    for outline in outlines:
        try:
            _blamed(settle_layout, outline)
        except AmbiguousInput as question:
            if question.option != "dayfirst":
                raise
            doubtful.append(outline)
    # Where one file's dates leave the order of day and month open, the others' settle it.
    for outline in doubtful:
        outline.options = replace(options, dayfirst=report.detected("dayfirst"))
        _blamed(settle_layout, outline)
    pieces = _as_a_set(outlines)
    everything = options.field == ALL and not any(ALL in o.table.names for o in outlines)
    wanted, guesses = (None, False) if everything else (options.field, options.layout != "wide")
    chooser = settle_set(pieces, Chooser(report, wanted, everything, guesses))
    # The longest table shows best how its columns behave.
    for piece in sorted(pieces, key=lambda piece: -len(piece.table)):
        _blamed(settle_values, piece, chooser)


def follow_columns(outlines: list[Outline], name: str) -> Part:
    """The series that outlines with no open column take from their tables, joined."""
    report, limits, parts, names = outlines[0].report, outlines[0].options.limits, [], set[str]()
    for outline in outlines:
        if split(outline):
            report.note("own_dates")
        for piece in outline.pieces or (outline,):
            _blamed(take_times, piece)
    for piece in _as_a_set(outlines):
        if part := _blamed(extract, piece):
            parts.append(part)
            names.update(part[0].columns.tolist())
        limits.check(piece.table.file, series=len(names))
    if not parts:
        file = outlines[0].table.file
        raise InputError(f"{file}: it holds no series. Choose a column of values.")
    return join(parts, name, limits, report)


def _blamed(step: Callable[..., Any], outline: Outline, *more: Any) -> Any:
    """Take a step, and mark any error as being about this table's file."""
    try:
        return step(outline, *more)
    except InputError as error:
        vars(error).setdefault("file", outline.table.file)
        raise


def _as_a_set(outlines: list[Outline]) -> list[Outline]:
    pieces = [piece for outline in outlines for piece in outline.pieces or (outline,)]
    on_one_clock(pieces, outlines[0].report)
    title_set(pieces)
    return pieces
