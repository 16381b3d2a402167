"""From any number of tables to one frame of their numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.fred import apply_codes
from factorscope.core._reading.arranging.layouts import arrange
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import (
    COUNTERS,
    VOLUMES,
    Options,
    Report,
    field_key,
    key,
    names_dates,
    tally,
)

_MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0, -99999.0)


@dataclass(frozen=True, eq=False)
class Part:
    """One file's series, and what the file says of them."""

    file: str
    values: pd.DataFrame
    field: str | None
    transformed: bool
    says_percent: bool
    percent_signs: bool


def arrange_tables(tables: Iterable[Table], options: Options, report: Report) -> list[Part]:
    parts, names = [], set()
    for table in tables:
        panel = arrange(table, options, report)
        values = _without_placeholders(panel.values, report)
        if panel.codes:
            values = apply_codes(values, panel.codes, table.file, report)
        else:
            values = _without_bookkeeping(values, report)
        if values.empty:
            raise InputError(f"{table.file}: it holds no series. Choose prices or returns.")
        names.update(values.columns)
        options.limits.check(table.file, series=len(names))
        coded = bool(panel.codes)
        parts.append(
            Part(table.file, values, panel.field, coded, table.says_percent, table.percent_signs)
        )
    return _named_by_file(parts, report)


def _named_by_file(parts: list[Part], report: Report) -> list[Part]:
    """One heading over each file's only series is a field, unless the files follow each other."""
    headings = {tuple(part.values.columns) for part in parts}
    stems = [stem(part.file) for part in parts]
    if len(set(stems)) < 2 or len(headings) > 1 or parts[0].values.shape[1] > 1:
        return parts
    rows = pd.concat([part.values for part in parts]).iloc[:, 0].dropna()
    if (rows.groupby(level=0, sort=False).nunique() < 2).all():
        return parts
    report.say("detected", f"Every file is headed {rows.name!r}, so the files name the series.")
    return [
        replace(part, values=part.values.set_axis([name], axis=1))
        for part, name in zip(parts, stems, strict=True)
    ]


def describe(parts: list[Part]) -> str:
    """The files, for the start of a message."""
    return parts[0].file + (f" and {len(parts) - 1} more" if len(parts) > 1 else "")


def _without_placeholders(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    values = frame.to_numpy()
    if (infinite := np.isinf(values)).any():
        counts = infinite.sum(axis=0)
        text = "Took {n} infinite value(s) as missing."
        report.count("converted", text, tally(frame.columns, counts), int(counts.sum()))
        frame = frame.mask(infinite)
        values = frame.to_numpy()
    if (low := values < -99).any():
        coded = np.isin(values, _MISSING_CODES)
        # In a series with other values that low, -999 is an ordinary number.
        coded &= ~(low & ~coded & (values < -100)).any(axis=0)
        counts = coded.sum(axis=0)
        text = "Took {n} code(s) such as -99.99 or -999 as missing."
        report.count("converted", text, tally(frame.columns, counts), int(counts.sum()))
        frame = frame.mask(coded)
    return frame


def _without_bookkeeping(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without row counters, volumes and parts of the date."""
    values = frame.to_numpy()
    stray = np.zeros(len(frame.columns), dtype=bool)
    for j in np.flatnonzero(~(values[:20] % 1 > 0).any(axis=0)):
        name, column = frame.columns[j], values[:, j]
        if (column % 1 > 0).any() or np.isnan(column).all():
            continue
        labelled = key(name) in COUNTERS or name == "Column 1"
        steps = np.diff(column)
        counts = len(steps) > 1 and (abs(steps) == 1).all() and len(set(steps)) == 1
        rises = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
        stray[j] = (
            (counts and (labelled or column.min() in (0, 1)))
            or (labelled and rises)
            or names_dates(name)
            or field_key(name) in VOLUMES
            or name.lower().endswith((" volume", "_volume", ".volume"))
        )
    text = "Dropped {n} column(s) of row numbers, volumes or calendar parts."
    report.count("dropped", text, frame.columns[stray])
    return frame.loc[:, ~stray] if stray.any() else frame


def join(frames: list[pd.DataFrame], name: str, options: Options, report: Report) -> pd.DataFrame:
    """The frames side by side on all their dates, with distinct column names."""
    dated = [isinstance(frame.index, pd.DatetimeIndex) for frame in frames]
    if not all(dated) and (any(dated) or len({len(frame) for frame in frames}) > 1):
        raise InputError(
            f"{name}: files with no dates can be joined only to others with no dates and as many "
            "rows. Add a column of dates to each."
        )
    joined = frames[0]
    if len(frames) > 1:
        index = frames[0].index.append([frame.index for frame in frames[1:]]).unique().sort_values()
        series = len({column for frame in frames for column in frame.columns})
        options.limits.check_panel(name, len(index), series)
        joined = _continued(frames, index, report)
    if joined.columns.has_duplicates:
        joined = joined.set_axis(_numbered(list(joined.columns), report), axis=1)
    return joined.rename_axis(index="Date" if all(dated) else None, columns=None)


def _continued(frames: list[pd.DataFrame], index: pd.Index, report: Report) -> pd.DataFrame:
    """A name in several files is one series, as long as the files agree where they overlap."""
    names: list[str] = []
    columns: list[np.ndarray] = []
    first: dict[str, np.ndarray] = {}
    continued = {}
    for frame in frames:
        for name, column in zip(frame.columns, frame.reindex(index).to_numpy().T, strict=True):
            known = first.get(name)
            if known is not None and not (abs(known - column) > 1e-9 * abs(known)).any():
                np.copyto(known, column, where=np.isnan(known))
                continued[name] = True
            else:
                names.append(name)
                columns.append(column.copy())
                first.setdefault(name, columns[-1])
    text = "Joined {n} series from parts in several files. Check that they are adjusted alike."
    report.count("converted", text, continued)
    return pd.DataFrame(np.array(columns).T, index, names, copy=False)


def _numbered(names: list[str], report: Report) -> list[str]:
    taken, seen, result = set(names), set(), []
    for name in names:
        new, number = name, 1
        while name in seen and new in taken:
            number += 1
            new = f"{name} ({number})"
        if new != name:
            report.count("converted", "Numbered {n} series whose name was already taken.", [new])
        seen.add(name)
        taken.add(new)
        result.append(new)
    return result
