"""From several tables' series to one frame."""

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.terms import Options, Report

# A period, its name, and its fewest days.
_PERIODS = (("Y", "year", 360), ("Q", "quarter", 85), ("M", "month", 26), ("W", "week", 6))


def join(frames: list[pd.DataFrame], name: str, options: Options, report: Report) -> pd.DataFrame:
    """The frames side by side on all their times, with distinct column names."""
    dated = [isinstance(frame.index, pd.DatetimeIndex) for frame in frames]
    numbered = any(isinstance(frame.index, pd.RangeIndex) for frame in frames)
    if any(dated) != all(dated) or (numbered and len({len(frame) for frame in frames}) > 1):
        raise InputError(
            f"{name}: files with no dates can be joined only to others with no dates and as many "
            "rows. Add a column of dates to each."
        )
    if numbered:
        frames = [frame.set_axis(pd.RangeIndex(1, len(frame) + 1)) for frame in frames]
    joined = frames[0]
    if len(frames) > 1:
        index = frames[0].index.append([frame.index for frame in frames[1:]]).unique().sort_values()
        series = len({column for frame in frames for column in frame.columns})
        options.limits.check_panel(name, len(index), series)
        joined = _continued(frames, index, report)
    if joined.columns.has_duplicates:
        joined = joined.set_axis(_numbered(list(joined.columns), report), axis=1)
    if all(dated):
        joined = _by_period(joined, report)
    else:
        joined = joined.set_axis(pd.RangeIndex(1, len(joined) + 1))
    return joined.rename_axis(index="Date" if all(dated) else None, columns=None)


def _by_period(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Monthly series by their month, whichever day each is stamped on. Likewise other periods."""
    present = ~np.isnan(frame.to_numpy())
    if present.all():
        return frame
    days = frame.index.to_numpy().astype("datetime64[D]").astype(np.int64)
    steps = np.array([np.median(np.diff(days[rows])) for rows in present.T if rows.sum() > 2])
    if not len(steps):
        return frame
    for code, word, fewest in _PERIODS:
        if steps.min() < fewest:
            continue
        periods = frame.index.to_period(code)
        if periods.is_unique:
            return frame
        counts = pd.DataFrame(present).groupby(periods).sum().to_numpy()
        # Vendors add the latest day to the last period.
        if (counts[:-1] > 1).any() or periods[periods != periods[-1]].is_unique:
            return frame
        report.say("converted", f"Series are stamped on different days, and were joined by {word}.")
        last = frame.index[~periods.duplicated(keep="last")]
        return frame.groupby(periods).last().set_axis(last)
    slow = frame.columns[present.sum(axis=0) > 2][steps >= max(4 * np.median(steps), 6)]
    text = "Found {n} series with far fewer dates than the rest. Give all at one frequency."
    report.count("flagged", text, slow)
    return frame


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
