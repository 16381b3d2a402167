"""From tables in any layout to their values by time and series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.clock import on_one_clock
from factorscope.core._reading.arranging.fields import ALL, Chooser
from factorscope.core._reading.arranging.long import from_long
from factorscope.core._reading.arranging.outline import Outline, outlines
from factorscope.core._reading.arranging.part import Part
from factorscope.core._reading.arranging.sets import as_a_set
from factorscope.core._reading.arranging.wide import from_transposed, from_wide
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import AmbiguousInput, Options, Report


# Infinities are still among the values, which are only being looked at.
@np.errstate(invalid="ignore", over="ignore")
def arrange(tables: list[Table], options: Options, report: Report) -> list[Part]:
    everything = options.field == ALL and not any(ALL in table.names for table in tables)
    wanted = None if everything else options.field
    chooser = Chooser(report, wanted, everything, not everything and options.layout != "wide")
    found = on_one_clock(_outlines(tables, options, report), report)
    kept = as_a_set(found, chooser, report)
    if len(kept) < len(found):
        # The field was a file.
        chooser = chooser.unasked
    parts, names = {}, set()
    # The longest table shows best how its columns behave.
    for outline in sorted(kept, key=lambda outline: -len(outline.table)):
        parts[outline] = part = _part(outline, options, chooser, report)
        names.update(part.values.columns.tolist())
        options.limits.check(part.file, series=len(names))
    return [parts[outline] for outline in kept]


def _outlines(tables: list[Table], options: Options, report: Report) -> list[Outline]:
    """Where one file's dates leave the order of day and month open, the others' settle it."""
    found: dict[Table, list[Outline]] = {}
    for table in tables:
        try:
            found[table] = outlines(table, options, report)
        except AmbiguousInput as question:
            if question.option != "dayfirst":
                raise
    settled = replace(options, dayfirst=report.detected("dayfirst"))
    return [o for table in tables for o in found.get(table) or outlines(table, settled, report)]


def _part(outline: Outline, options: Options, chooser: Chooser, report: Report) -> Part:
    times, key = outline.times, outline.key
    if outline.layout == "transposed":
        part = from_transposed(outline, options, chooser, report)
    elif times is not None and key is not None:
        part = from_long(outline, times, key, options, chooser, report)
    else:
        part = from_wide(outline, options, chooser, report)
    if times is not None and not times.dated:
        name = outline.table.label(times.columns[0])
        report.say(
            "detected", f"{name!r} runs like a time, so it orders the rows and is no series."
        )
    if not isinstance(part.values.index, pd.DatetimeIndex):
        text = "There are no dates, so rows are numbered and taken as oldest first."
        report.say("detected", text)
    return part
