"""From several tables' series to one frame."""

from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.extraction import Part
from factorscope.core._reading.options import Limits
from factorscope.core._reading.report import Report

# A period, its name, and its fewest days.
_PERIODS = (("Y", "year", 360), ("Q", "quarter", 85), ("M", "month", 26), ("W", "week", 6))
_SLOWER = 2.5  # A quarter is, beside a month. Thin trading alone seldom makes a week of a day.


def join(parts: list[Part], name: str, limits: Limits, report: Report) -> Part:
    """The parts side by side on all their times, with distinct names, and each series' source."""
    frames, sources = [part[0] for part in parts], [source for part in parts for source in part[1]]
    dated = [isinstance(frame.index, pd.DatetimeIndex) for frame in frames]
    numbered = any(isinstance(frame.index, pd.RangeIndex) for frame in frames)
    if any(dated) != all(dated) or (numbered and len({len(frame) for frame in frames}) > 1):
        cause = "files with no dates can be joined only to others with no dates and as many rows"
        raise InputError(f"{name}: {cause}. Add a column of dates to each.")
    if numbered:
        frames = [frame.set_axis(pd.RangeIndex(1, len(frame) + 1)) for frame in frames]
    joined = frames[0]
    if len(frames) > 1:
        index = frames[0].index.append([frame.index for frame in frames[1:]]).unique().sort_values()
        series = len({column for frame in frames for column in frame.columns})
        limits.check_panel(name, len(index), series)
        kept = _continued(frames, index, report)
        names, columns = zip(*kept.values(), strict=True)
        joined = pd.DataFrame(np.array(columns).T, index, list(names), copy=False)
        sources = [sources[i] for i in kept]
    labels, taken = joined.columns.tolist(), set(joined.columns.tolist())
    for i in np.flatnonzero(joined.columns.duplicated()):
        labels[i] = next(new for n in count(2) if (new := f"{labels[i]} ({n})") not in taken)
        taken.add(labels[i])
        report.note("numbered", [labels[i]])
    joined.columns = labels
    if all(dated):
        return _by_period(joined, report).rename_axis(index="Date"), sources
    report.note("undated")
    return joined.set_axis(pd.RangeIndex(1, len(joined) + 1)), sources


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
        counts = pd.DataFrame(present).groupby(periods).sum().to_numpy()
        # Vendors add the latest day to the last period.
        if (counts[:-1] > 1).any() or periods[periods != periods[-1]].is_unique:
            break
        report.note("periods", period=word)
        last = frame.index[~periods.duplicated(keep="last")]
        return frame.groupby(periods).last().set_axis(last)
    slow = steps >= max(_SLOWER * np.quantile(steps, 1 / 4), _PERIODS[-1][2])
    report.note("slow", frame.columns[present.sum(axis=0) > 2][slow])
    return frame


def _continued(frames: list[pd.DataFrame], index: pd.Index, report: Report) -> dict[int, Any]:
    """The names and values, by their place among all the files' columns.

    A name in several files is one series, as long as the files agree where they overlap.
    """
    kept: dict[int, tuple[str, np.ndarray]] = {}
    first: dict[str, np.ndarray] = {}
    continued = {}
    each = (zip(f.columns, f.reindex(index).to_numpy().T, strict=True) for f in frames)
    for i, (name, column) in enumerate(chain.from_iterable(each)):
        known = first.get(name)
        if known is not None and not (abs(known - column) > 1e-9 * abs(known)).any():
            np.copyto(known, column, where=np.isnan(known))
            continued[name] = True
        else:
            kept[i] = name, column.copy()
            first.setdefault(*kept[i])
    report.note("continued", continued)
    return kept
