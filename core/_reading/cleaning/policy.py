"""The cleaning policy: from prices or raw returns to the returns that are analysed."""

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Note
from factorscope.core._reading.arranging import in_order, without_times
from factorscope.core._reading.cleaning.gaps import bridge_gaps
from factorscope.core._reading.cleaning.holidays import drop_empty_rows, drop_holidays, holes_in
from factorscope.core._reading.cleaning.jumps import flag_jumps, flag_zeros
from factorscope.core._reading.cleaning.life import without_padding, without_stray_rows
from factorscope.core._reading.cleaning.transforms import (
    adjoining,
    compound,
    logarithms,
    winsorized,
)
from factorscope.core._reading.terms import Options, Report, row_name, tally


def returns_from_prices(
    prices: pd.DataFrame,
    *,
    log_returns: bool = False,
    winsorize: float | None = None,
    frequency: str | None = None,
    adjusted: bool = False,
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """Clean returns from prices, by the policy that files get, and notes on what was done.

    Args:
        prices: One row a date and one column a series, NaN where there is no price.
        log_returns, winsorize, frequency: As for `read_panel`.
        adjusted: Whether splits are known to have been taken out.
    """
    options = Options(log_returns=log_returns, winsorize=winsorize, frequency=frequency)
    report = Report()
    try:
        values = prices.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"Prices must be numbers, with dates in the index ({error}).") from error
    frame = pd.DataFrame(values, pd.RangeIndex(1, len(prices) + 1), prices.columns.map(str))
    if prices.index.inferred_type in ("datetime64", "datetime", "date"):
        dates = pd.DatetimeIndex(prices.index).tz_localize(None)
        if dates.hasnans:
            raise InputError("A row of prices has no date. Give it one, or remove it.")
        frame = without_times(in_order(frame.set_axis(dates), None, "Prices", report), report)
    return clean(frame, "prices", options, report, adjusted=adjusted), report.notes()


def clean(
    frame: pd.DataFrame,
    kind: str,
    options: Options,
    report: Report,
    fractions: bool = True,
    adjusted: bool = False,
) -> pd.DataFrame:
    """Returns from a frame in date order.

    Args:
        kind: "prices", "returns", or "macro" for series in which zero does not mean no change.
        fractions: False for returns on an unknown scale, in which no size is suspect.
        adjusted: Whether splits are known to have been taken out.
    """
    _require_rows(frame, 2)
    start = None
    if kind == "prices":
        frame = _positive(frame, report)
    if kind != "macro":
        frame = _trading_rows(frame, kind, report)
        _require_rows(frame, 2)
    if kind == "prices":
        start, frame = frame.index[0], _changes(frame, options.frequency, report)
    frame = _informative(frame, report)
    if fractions:
        flag_jumps(frame, adjusted, report)
    if options.frequency:
        frame = compound(frame, options.frequency, start, report)
    if kind != "macro" and (empty := np.isnan(frame.to_numpy()).all(axis=1)).any():
        text = "Dropped {n} row(s) for which no series has a return."
        report.count("dropped", text, map(row_name, frame.index[empty]))
        frame = frame[~empty]
    _require_rows(frame, 1)
    if kind != "macro":
        flag_zeros(frame, report)
    if options.log_returns:
        frame = logarithms(frame, report)
    if options.winsorize:
        frame = winsorized(frame, options.winsorize, report)
    text = "Left late starts, early ends or long gaps in {n} series. Windows over them skip them."
    holes = np.isnan(frame.to_numpy()).sum(axis=0)
    report.count("detected", text, tally(frame.columns, holes))
    if not isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    return frame


def _trading_rows(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """The rows on which the market was open, with each series cut to its life and bridged."""
    if kind == "returns" and not _are_changes(frame.to_numpy()):
        return drop_empty_rows(frame, report)
    frame = drop_holidays(without_padding(frame, kind, report), kind, report)
    _require_rows(frame, 2)
    return bridge_gaps(without_stray_rows(frame, report), kind, report)


def _are_changes(values: np.ndarray) -> bool:
    """Whether zero means that nothing happened. For rain or heat it is a value like any other."""
    falls, rises = (values < 0).sum(), (values > 0).sum()
    return bool(min(falls, rises) > 0.2 * (falls + rises))


def _changes(prices: pd.DataFrame, frequency: str | None, report: Report) -> pd.DataFrame:
    values, dates = prices.to_numpy(), prices.index
    with np.errstate(over="ignore"):
        changes = values[1:] / values[:-1]
    changes -= 1
    changes[np.isinf(changes)] = np.nan
    if isinstance(dates, pd.DatetimeIndex):
        holes = holes_in(dates)
        if frequency:
            holes = holes & ~adjoining(dates, frequency)
        changes[holes] = np.nan
        report.count(
            "dropped",
            "Left out the move across {n} long hole(s) in the dates, which is not one return.",
            (f"{row_name(dates[t])} to {row_name(dates[t + 1])}" for t in np.flatnonzero(holes)),
        )
    return pd.DataFrame(changes, dates[1:], prices.columns, copy=False)


def _require_rows(frame: pd.DataFrame, least: int) -> None:
    if len(frame) < least or frame.empty:
        raise InputError("There are too few rows with values to give returns. Add more dates.")


def _positive(prices: pd.DataFrame, report: Report) -> pd.DataFrame:
    values = prices.to_numpy()
    bad = (values <= 0) | (values == np.inf)
    if not bad.any():
        return prices
    text = "Took {n} zero, negative or infinite price(s) as missing."
    report.count("converted", text, tally(prices.columns, bad.sum(axis=0)), int(bad.sum()))
    return prices.mask(bad)


def _informative(returns: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without empty, constant and duplicated series."""
    values, names = returns.to_numpy(), returns.columns
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    empty = np.isnan(low)
    constant = (low == high) & ((low == 0) | (len(values) > 1))
    report.count("dropped", "Dropped {n} series with no returns.", names[empty])
    report.count("dropped", "Dropped {n} series whose returns never vary.", names[constant])
    keep = ~(empty | constant)
    # Equal series share their extremes, so few pairs need comparing.
    originals: dict[str, list[int]] = {}
    copies = []
    for j in np.flatnonzero(keep).tolist() if len(values) > 2 else ():
        alike = originals.setdefault(f"{low[j]:.6g} {high[j]:.6g}", [])
        same = (i for i in alike if _equal(values[:, i], values[:, j], high[j] - low[j]))
        if (original := next(same, None)) is None:
            alike.append(j)
        else:
            keep[j] = False
            copies.append(f"{names[j]} repeats {names[original]}")
    report.count("dropped", "Dropped {n} duplicated series.", copies)
    if not keep.any():
        raise InputError("Every series is empty or constant. Choose data that varies over time.")
    return returns if keep.all() else returns.loc[:, keep]


def _equal(a: np.ndarray, b: np.ndarray, scale: float) -> bool:
    """To rounding, so that a price in pence equals the same price in pounds."""
    if (abs(a[-50:] - b[-50:]) > 1e-10 * scale).any():
        return False
    return np.allclose(a, b, rtol=0, atol=1e-10 * scale, equal_nan=True)
