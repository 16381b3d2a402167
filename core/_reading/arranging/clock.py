"""Putting tables on one clock, and their rows in order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import REMEDIES, Report, row_name

_DAILY = "There is one row a day, so times of day were left out."


def on_one_clock(outlines: list[Outline], report: Report) -> list[Outline]:
    """Daily data by its local date, so that closes line up, and intraday data by its instant."""
    dated = {o: o.times for o in outlines if o.times is not None and o.times.dated}
    timed = {o: t for o, t in dated.items() if not t.labels.equals(t.labels.normalize())}
    # Files of one snapshot each are intraday only together.
    snapshots = [t.labels[0] for t in dated.values() if t.labels.min() == t.labels.max()]
    several = len(set(snapshots)) > len({stamp.date() for stamp in snapshots})
    if not (several or any(_is_intraday(o, t) for o, t in timed.items())):
        if timed:
            report.say("converted", _DAILY)
        labels = {o: t.labels.normalize() for o, t in timed.items()}
    else:
        labels = _by_instant(dated, report)
    return [
        replace(o, times=Times(labels.get(o, dated[o].labels), dated[o].columns))
        if o in dated
        else o
        for o in outlines
    ]


def _is_intraday(outline: Outline, times: Times) -> bool:
    """Whether a series has two times on one day."""
    long = outline.layout == "long" and outline.key is not None
    series = outline.table.labels(outline.key.column)[0] if long and outline.key else 0
    rows = pd.DataFrame({"time": times.instants, "day": times.labels.normalize(), "key": series})
    return bool(rows.drop_duplicates().duplicated(["day", "key"]).any())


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
        and offsets.max() - offsets.min() <= pd.Timedelta(hours=1)
        and not (changes.diff() < pd.Timedelta(days=20)).any()
    )
    bare = [o.table.file for o in dated if o not in zoned]
    if one_place:
        text = "Took the times of {n} file(s) with no zone to be in the zone of the others."
        report.count("flagged", text, bare)
        return {}
    if bare:
        raise InputError(
            f"{bare[0]}: its times have no zone, and the other files have several. Write its times "
            "like 2024-01-31 09:30-05:00."
        )
    report.say("converted", "Times have several offsets, so rows were joined by instant, in UTC.")
    return {o: t.instants for o, t in zoned.items()}


def in_order(frame: pd.DataFrame, table: Table | None, file: str, report: Report) -> pd.DataFrame:
    """Oldest first, each date once. `table` gives the lines, where the rows are the table's."""
    if frame.index.has_duplicates:
        repeated = frame.index.duplicated()
        first = frame[~repeated].reindex(frame.index[repeated]).to_numpy()
        again = frame.to_numpy()[repeated]
        differs = ((first != again) & ~np.isnan(again)).any(axis=1)
        if differs.any():
            row = int(np.flatnonzero(repeated)[differs.argmax()])
            raise InputError(
                f"{table.where(row) if table else file}: {row_name(frame.index[row])} appears "
                "again with other values. Keep one row for each date. Is the table long? "
                + REMEDIES["key"]
            )
        report.count(
            "dropped", "Dropped {n} repeated row(s).", map(row_name, frame.index[repeated])
        )
        frame = frame[~repeated]
    if not frame.index.is_monotonic_increasing:
        report.say("converted", "Rows were put in order, oldest first.")
        frame = frame.sort_index()
    return frame


def without_times(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Daily data by day alone, so that files stamped at different hours line up."""
    days = frame.index.normalize()
    if days.equals(frame.index) or days.has_duplicates:
        return frame
    report.say("converted", _DAILY)
    return frame.set_axis(days)
