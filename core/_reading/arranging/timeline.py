"""Which columns of a table could be its time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.shapes import runs_one_way, usual_step
from factorscope.core._reading.arranging.times import (
    Times,
    clock_seconds,
    from_column,
    from_parts,
    searched,
)
from factorscope.core._reading.parsing import (
    Table,
    are_dates,
    date_spelling,
)
from factorscope.core._reading.terms import (
    AmbiguousInput,
    Options,
    Report,
    key,
    key_rank,
    means,
    names_dates,
)

# Ways to write a date as a number, the hardest to mistake first, with the steps they may take.
_STEPS: dict[str | None, tuple[int, ...]] = {
    "ymd": (),
    "dm": (),
    "epoch": (),
    "ym": (1, 3),
    "serial": (1, 7, 28, 30, 31, 91, 92, 365),
    "y": (1, 5, 10),
}


def possible_times(table: Table, options: Options, report: Report) -> Iterator[Times]:
    """The likeliest first. Each is read only when it is asked for."""
    if options.time is not None:
        if (j := table.find(options.time)) is not None:
            yield from_parts(table, j, options, report) or _chosen(table, j, options, report)
        elif str(options.time).lower() != "none":
            raise ask_time(table, f"it has no column {options.time!r}")
        return
    taken = None if options.key is None else table.find(options.key)
    columns = [j for j in searched(table) if j != taken]
    columns.sort(key=lambda j: not _named(table, j))
    spelled = [j for j in columns if table.is_text(j) and are_dates(table.sample(j)[::3])]
    # A listing date or a month may stand beside the date.
    variety = {j: len(table.columns[j].unique()) for j in spelled} if len(spelled) > 1 else {}
    spelled.sort(key=lambda j: variety.get(j, 0) < max(variety.values(), default=0) / 2)
    for j in spelled:
        yield from_column(table, j, options, report)
    numeric = {j: found for j in columns if j not in spelled and (found := numeric_time(table, j))}
    ranked = sorted(
        numeric, key=lambda j: (not _named(table, j), (*_STEPS, numeric[j]).index(numeric[j]))
    )
    for j in ranked:
        if numeric[j] == "y" and (times := from_parts(table, j, options, report)):
            yield times
        yield from_column(table, j, options, report)
    if spelled or numeric:
        return
    # Within one year, the year does not look like a time by itself.
    for j in columns:
        if times := from_parts(table, j, options, report):
            yield times
    for j in columns:
        if (counts := _counts(table, j)) is not None:
            yield Times(pd.Index(counts), (j,))


def ask_time(table: Table, cause: str, columns: list[int] | None = None) -> AmbiguousInput:
    choices = [table.titles[j] for j in columns or searched(table)]
    return AmbiguousInput(f"{table.file}: {cause}.", "time", choices)


def _named(table: Table, j: int) -> bool:
    return names_dates(table.names[j]) or means(table.names[j], "year", "count of time")


def numeric_time(table: Table, j: int) -> str | None:
    """The spelling of a column that holds dates as numbers."""
    name, cells = table.names[j], table.sample(j)
    if not cells or (key(name) != "date" and date_spelling(cells[len(cells) // 2]) is None):
        return None
    spellings = [date_spelling(cell) for cell in cells]
    spelling = max(dict.fromkeys(spellings), key=spellings.count)
    # A column headed Date that cannot be read is an error to report, not a series.
    if key(name) == "date" and (spelling or any(len(cell) > 5 for cell in cells)):
        return spelling or "ymd"
    if spelling not in _STEPS or spellings.count(spelling) < 0.9 * len(cells):
        return None
    # DAY, DT and TIME are tickers too.
    whole = not any("." in cell for cell in cells)
    if (names_dates(name) or means(name, "year")) and (whole or j == 0):
        return spelling
    if key_rank(name) is not None or len(set(cells)) < 2:
        return None
    if spelling in ("ymd", "dm"):
        return spelling
    values = table.floats(j)
    values = values[~np.isnan(values)]
    if j == 0 and whole and runs_one_way(values) and (not name or spelling == "ym"):
        return spelling
    if spelling == "epoch":
        return spelling if _steps_like_unix_time(values) else None
    if len(set(cells)) < 5:
        return None
    step, distinct = usual_step(values, 0.1), np.unique(values)
    # Out of order, it takes a calendar's leaps over weekends or to the next year to show dates.
    leaps = np.isin(np.diff(distinct), {"serial": (3,), "ym": (89,)}.get(spelling or "", ())).mean()
    if not step and len(distinct) >= 15 and 0.04 < leaps < 0.25:
        step = 1 if (np.diff(distinct) == 1).mean() + leaps > 0.93 else None
    fits = step and (abs(step) in _STEPS[spelling] or (spelling == "serial" and abs(step) < 1))
    return spelling if fits else None


def _steps_like_unix_time(values: np.ndarray) -> bool:
    """Evenly, or one way for long as trades do, and by steps that a growing total seldom takes."""
    distinct = np.unique(values)
    if len(distinct) < 4:
        return False
    days = np.median(np.diff(distinct)) / 1000 ** round(np.log10(distinct[-1] / 1e9) / 3) / 86_400
    if not (days < 32 or 89 < days < 93 or 364 < days < 367):
        return False
    if usual_step(values, 0.12) or usual_step(distinct, 0.001):
        return True
    signs = np.sign(np.diff(values))
    return bool(len(distinct) >= 15 and abs(signs.sum()) > 0.9 * abs(signs).sum())


def _counts(table: Table, j: int) -> np.ndarray | None:
    """A column of seconds, steps or row numbers."""
    if table.is_text(j) and not table.holds_numbers(j):
        seconds = clock_seconds(table, j, digits=False)
        # Past midnight, a time of day no longer orders the rows.
        return seconds if seconds is not None and (np.diff(seconds) > -43_200).all() else None
    values = table.floats(j)
    if len(values) < 3 or not np.isfinite(values).all():
        return None
    if _named(table, j) and (runs_one_way(values) or pd.Index(values).nunique() <= len(values) / 2):
        return values
    enough = len(values) >= 10 or (values.min() in (0, 1) and not (values % 1).any())
    return values if enough and key_rank(table.names[j]) is None and usual_step(values) else None


def _chosen(table: Table, j: int, options: Options, report: Report) -> Times:
    cells = table.sample(j)
    if not are_dates(cells) and not all(map(date_spelling, cells)):
        values = (
            table.floats(j) if table.holds_numbers(j) else clock_seconds(table, j, digits=False)
        )
        if values is not None and np.isfinite(values).all():
            return Times(pd.Index(values), (j,))
        if values is None and not any(map(date_spelling, cells)):
            # Labels such as "wave A" count in the order of their first rows.
            return Times(pd.Index(table.labels(j)[0].astype(float)), (j,))
    return from_column(table, j, options, report)
