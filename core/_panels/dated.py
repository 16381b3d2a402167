"""The dates that a frame's labels spell. They serve to check the order, and replace no label."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_YEAR = r"(?:1[6-9]|2[01])\d\d"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_SPELLED = re.compile(
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}(?!\d)|{_YEAR}[-/]\d\d?$|\d\d?[-/]{_YEAR}$"
    rf"|([a-z]+,? )?(\d{{1,4}}[- /]?)?{_MONTH}[- /]?\d|{_YEAR}[- ]{_MONTH}$"
    rf"|{_YEAR}[01]\d([0-3]\d([t ][\d:]+)?)?$",
    re.IGNORECASE,
)
_SPELLINGS: tuple[dict[str, Any], ...] = (
    *({"format": spelling} for spelling in ("%Y%m", "ISO8601", "%b-%y", "%b %y", "%b%y")),
    *({"format": spelling} for spelling in ("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y")),
    *({"format": "mixed"} | order for order in ({}, {"dayfirst": True}, {"yearfirst": True})),
)
_DAY = 86_400e6


def dates_in(labels: pd.Index) -> pd.DatetimeIndex | None:
    """The labels as dates, NaT where one is not, or None if they are something else."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if isinstance(labels, pd.RangeIndex | pd.MultiIndex) or labels.empty:
        return None
    if labels.dtype.kind in "iuf":
        return _from_numbers(labels)
    cells = labels.astype(object)
    if pd.api.types.infer_dtype(cells.dropna()) in ("date", "datetime", "datetime64"):
        # Only UTC can hold several zones at once.
        zoned = any(getattr(cell, "tzinfo", None) for cell in cells)
        return pd.to_datetime(cells, errors="coerce", utc=zoned)
    return _from_text(cells)


def row_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """As `dates_in`, and of several levels the first that holds dates."""
    levels = (dates_in(index.get_level_values(i)) for i in range(index.nlevels))
    return next((dates for dates in levels if dates is not None), None)


def steps_between(dates: pd.DatetimeIndex) -> NDArray[np.float64]:
    """The days from each date to the next, but for leaps that a year of two digits can make."""
    steps = np.diff(dates.dropna().as_unit("us").asi8) / _DAY
    return steps[np.abs(steps) < 90 * 365]


def _from_numbers(labels: pd.Index) -> pd.DatetimeIndex | None:
    """20240131, 202401, or a Unix time since 1990. Smaller numbers may well count rows."""
    if labels.hasnans:
        return None
    low, high = labels.min(), labels.max()
    for unit, scale in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if 6e8 * scale < low <= high < 4e9 * scale:
            return pd.to_datetime(labels.to_numpy(), unit=unit)
    if 1e5 < low <= high < 1e8 and (labels.to_numpy() % 1 == 0).all():
        dates = _from_text(labels.astype(int))
        return None if dates is None or dates.hasnans else dates
    return None


def _from_text(cells: pd.Index) -> pd.DatetimeIndex | None:
    sample = cells[:: max(len(cells) // 20, 1)]
    if np.mean([bool(_SPELLED.match(_plain(cell))) for cell in sample]) < 0.8:
        return None
    best, fewest = None, np.inf
    for dates in _readings(pd.Index([_plain(cell) for cell in cells])):
        # Where 01/02 can be read both ways, the way that leaves the rows in order is believed.
        steps = steps_between(dates)
        faults = dates.isna().sum() + min((steps < 0).sum(), (steps > 0).sum()) / len(dates)
        if faults < fewest and dates.notna().mean() >= 0.9:
            best, fewest = dates, faults
        if not fewest:
            break
    return best


def _readings(texts: pd.Index) -> Iterator[pd.DatetimeIndex]:
    for spelling in _SPELLINGS:
        with suppress(ValueError, OverflowError):
            yield pd.to_datetime(texts, errors="coerce", utc=True, **spelling).tz_localize(None)


def _plain(cell: object) -> str:
    """2024年1月31日, 2024M01 and 2024Q1 with hyphens, and no zone name, which pandas warns of."""
    text = re.sub(r"(?<=\d)[年月Mm](?=\d)", "-", str(cell).strip().rstrip("月日"))
    text = re.sub(r"(?<=\d{4})-?[Qq]([1-4])$", lambda quarter: f"-{3 * int(quarter[1]):02}", text)
    return re.sub(r"(?<=[\dMm]) [A-Z]{1,4}T$", "", text)
