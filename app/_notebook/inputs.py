"""From what `show` is given to the dataset that the pages need."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._services import Origin
from factorscope.core._base import FitWarning, InputError, listed
from factorscope.core._panels import (
    UNKNOWN_SECTOR,
    Dataset,
    Note,
    Panel,
    as_frame,
    as_panel,
    check_size,
    numbers_of,
    row_dates,
)
from factorscope.core._reading import read_market, read_panel, read_sectors

_IN_MEMORY = "# The table that was given to show, with its dates as the index.\nreturns = ..."


def served_from(returns: Any, market: Any, sectors: Any) -> tuple[Dataset, Origin]:
    if paths := _paths(returns):
        dataset = read_panel(paths)
        call = f"data = read_panel({paths if len(paths) > 1 else paths[0]!r})"
        origin = Origin(("read_panel",), call)
    else:
        dataset = (
            returns
            if isinstance(returns, Dataset)
            else _dataset(as_panel(returns, oldest_first=True))
        )
        origin = Origin((), _IN_MEMORY)
    check_size(*dataset.returns.shape)
    if market is not None:
        dataset = replace(dataset, market=_market(market))
    if sectors is not None:
        dataset = replace(dataset, sectors=_sectors(sectors))
        if files := _paths(sectors):
            origin = replace(origin, sectors=f"read_sectors({files[0]!r})")
    return dataset, origin


def _paths(value: Any) -> list[str]:
    given = value if isinstance(value, list | tuple) else [value]
    return (
        [os.fspath(path) for path in given]
        if all(isinstance(path, str | os.PathLike) for path in given)
        else []
    )


def _dataset(panel: Panel) -> Dataset:
    names = pd.Index(
        [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in panel.columns]
    )
    if names.has_duplicates:
        repeated = listed(names[names.duplicated()].unique())
        raise InputError(f"Several series are named {repeated}. Give each its own name.")
    if np.isinf(panel.values).any():
        which = listed(names[np.isinf(panel.values).any(axis=0)])
        raise InputError(f"These series have infinite values: {which}. Make those NaN.")
    index: pd.Index = pd.RangeIndex(1, len(panel.index) + 1)
    if panel.dates is not None:
        index = _plain_dates(panel.dates)
        if not (index.is_unique and index.is_monotonic_increasing):
            raise InputError(
                "The dates repeat or are out of order. Keep one row a date, oldest first, or "
                "let read_panel(frame) do so."
            )
    for doubt in panel.doubts:
        warnings.warn(doubt, FitWarning, stacklevel=4)
    notes = tuple(Note("flagged", doubt) for doubt in panel.doubts)
    # A copy, since the notebook may go on to change its own.
    return Dataset("Your returns", pd.DataFrame(panel.values.copy(), index, names), notes)


def _plain_dates(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """By the local clock, unless setting it back would repeat an hour."""
    local = dates.tz_localize(None)
    return local if local.is_unique or dates.tz is None else dates.tz_convert(None)


def _market(market: Any) -> pd.DataFrame:
    if paths := _paths(market):
        return read_market(paths)
    frame = (
        market.to_frame(market.name or "Market")
        if isinstance(market, pd.Series)
        else as_frame(market)
    )
    dates = row_dates(frame.index)
    if dates is None or not dates.is_unique:
        raise InputError("The market series need dates. Make them the index, one row a date.")
    return pd.DataFrame(numbers_of(frame), _plain_dates(dates), frame.columns.map(str)).sort_index()


def _sectors(sectors: Any) -> pd.DataFrame:
    if paths := _paths(sectors):
        return read_sectors(paths)
    if isinstance(sectors, Mapping | pd.Series):
        sectors = pd.Series(sectors).to_frame("sector")
    frame = as_frame(sectors).rename(columns=lambda name: str(name).strip().lower())
    if keys := [name for name in ("ticker", "symbol") if name in frame]:
        frame = frame.set_index(keys[0])
    if "sector" not in frame:
        raise InputError(
            "The sectors have no column named sector. Give a frame by ticker with that column, a "
            "mapping from ticker to sector, or a path."
        )
    tickers = pd.Series(frame.index.map(str), frame.index)
    names = frame["name"].fillna(tickers) if "name" in frame else tickers
    columns = {"name": names, "sector": frame["sector"].astype(object).fillna(UNKNOWN_SECTOR)}
    return pd.DataFrame(columns).astype(str).set_axis(pd.Index(tickers, name="ticker"))
