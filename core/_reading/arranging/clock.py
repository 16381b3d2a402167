"""Putting tables on one clock, and their rows in order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import ReadingError, Report, row_name

_HOUR = pd.Timedelta(hours=1)
_BETWEEN_CLOCK_CHANGES = pd.Timedelta(days=20)  # Morocco's, around Ramadan, are the closest.
_EARLIEST_MIDNIGHT, _EVENING = 11, 21  # In UTC, the next day begins in Auckland and in Athens.


def on_one_clock(outlines: list[Outline], report: Report) -> None:
    """Daily data by its local date, so that closes line up, and intraday data by its instant."""
    dated = {o: o.times for o in outlines if o.times is not None and o.times.dated}
    timed = {o: t for o, t in dated.items() if not t.labels.equals(t.labels.normalize())}
    # Files of one snapshot each are intraday only together.
    snapshots = [t.labels[0] for t in dated.values() if t.labels.min() == t.labels.max()]
    several = len(set(snapshots)) > len({stamp.date() for stamp in snapshots})
    if several or any(_is_intraday(o, t) for o, t in timed.items()):
        labels = _by_instant(dated, report)
    else:
        labels = {o: _local_days(t, report) for o, t in timed.items()}
    for outline, times in dated.items():
        outline.times = replace(times, labels=labels.get(outline, times.labels), offsets=None)


def _is_intraday(outline: Outline, times: Times) -> bool:
    """Whether a series has values at two times of one day."""
    table = outline.table
    rows = pd.DataFrame({"t": times.instants, "day": times.labels.normalize()})
    if outline.layout != "transposed":
        rows = rows.assign(**{f"key {j}": table.labels(j)[0] for j in outline.at("key")})

    def twice(some: pd.DataFrame) -> bool:
        return bool(some.drop_duplicates().drop(columns="t").duplicated().any())

    if not twice(rows) or outline.layout != "wide":
        return twice(rows)
    # Markets in several zones may each have a row of their own for one day.
    return any(twice(rows[~np.isnan(table.floats(j))]) for j in outline.numeric())


def _local_days(times: Times, report: Report) -> pd.Index:
    """Late times that run from Sunday to Thursday are midnights of the next day, written in UTC."""
    stamps, days = times.labels, times.labels.normalize()
    report.note("daily")
    # With no zone, an afternoon may be a close in Riyadh or Tel Aviv, whose week starts on Sunday.
    utc = stamps.hour >= _EVENING if times.offsets is None else times.offsets == 0
    late = np.zeros(len(days), dtype=bool)
    for hour in set(stamps.hour[utc & (stamps.hour >= _EARLIEST_MIDNIGHT)]):
        # Summer time moves a midnight by an hour.
        weekdays = set(stamps.day_of_week[utc & (abs(stamps.hour - hour) <= 1)])
        if weekdays == {6, 0, 1, 2, 3}:
            late |= utc & (stamps.hour == hour)
    report.note("next_day", n=int(late.sum()))
    return days + pd.to_timedelta(late.astype(int), unit="D")


def _by_instant(dated: dict[Outline, Times], report: Report) -> dict[Outline, pd.Index]:
    """The times as written if they are those of one place, and otherwise in UTC."""
    zoned = {o: t for o, t in dated.items() if t.offsets is not None}
    if not zoned:
        return {}
    stamps = pd.concat(pd.DataFrame({"utc": t.instants, "local": t.labels}) for t in zoned.values())
    stamps = stamps.drop_duplicates().sort_values("utc")
    offsets = stamps["local"] - stamps["utc"]
    # A clock change moves an hour, twice a year. When it repeats one, local times lose their order.
    changes = stamps["utc"][offsets.diff().abs() > pd.Timedelta(0)]
    one_place = (
        stamps["utc"].is_unique
        and stamps["local"].is_unique
        and stamps["local"].is_monotonic_increasing
        and offsets.max() - offsets.min() <= _HOUR
        and not (changes.diff() < _BETWEEN_CLOCK_CHANGES).any()
    )
    bare = [o.table.file for o in dated if o not in zoned]
    if one_place:
        report.note("no_zone", bare)
        return {}
    if bare:
        raise InputError(
            f"{bare[0]}: its times have no zone, and the other files have several. Write its times "
            "like 2024-01-31 09:30-05:00."
        )
    report.note("utc")
    return {o: t.instants for o, t in zoned.items()}


def in_order(frame: pd.DataFrame, table: Table | None, file: str, report: Report) -> pd.DataFrame:
    """Oldest first, each date once. `table` gives the lines, where the rows are the table's."""
    if frame.index.has_duplicates:
        merged = frame.groupby(level=0, sort=False).first()
        values, firsts = frame.to_numpy(), merged.reindex(frame.index).to_numpy()
        if (differs := ((values != firsts) & ~np.isnan(values)).any(axis=1)).any():
            row = int(differs.argmax())
            raise ReadingError(
                f"{table.where(row) if table else file}: {row_name(frame.index[row])} appears "
                "again with other values. Keep one row for each date. Is the table long?",
                "key",
            )
        repeated = frame.index.duplicated() & frame.reset_index(drop=True).duplicated().to_numpy()
        report.note("repeated_rows", map(row_name, frame.index[repeated]))
        frame = merged
    if not frame.index.is_monotonic_increasing:
        report.note("sorted")
        frame = frame.sort_index()
    return frame
