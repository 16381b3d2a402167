"""Accept a table of returns as given, or say what is wrong with it."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from factorscope.core._base import Floats, InputError, cached_property, listed, row_label
from factorscope.core._panels.dated import dates_in, row_dates, steps_between
from factorscope.core._panels.doubts import (
    COPY,
    cash_warning,
    clock_warning,
    copied_series,
    order_warnings,
    prices_warning,
    usable_series,
    zeros_warning,
)
from factorscope.core._panels.frames import as_frame, numbers_of
from factorscope.core._panels.pairs import Pair, close_pairs

Returns: TypeAlias = pd.DataFrame | ArrayLike

MIN_SERIES = 2
MIN_ROWS = 5
_RECENT = 60


@dataclass(frozen=True, eq=False)
class Panel:
    """(T, N) floats with the user's labels, and `notes` on what they lack."""

    values: Floats
    index: pd.Index
    columns: pd.Index
    notes: tuple[str, ...] = ()

    @cached_property
    def dates(self) -> pd.DatetimeIndex | None:
        """What the index says of each row's date, in whatever type or spelling."""
        return row_dates(self.index)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        return usable_series(self.values, cash=True)

    @cached_property
    def close_pairs(self) -> list[Pair]:
        """Pairs that holes would hide from a search of whole rows, or of a filled panel."""
        return close_pairs(self.values)

    @cached_property
    def copies(self) -> dict[int, int]:
        holed = {j: i for i, j, closeness in self.close_pairs if closeness > COPY}
        return holed | copied_series(self.values, self.usable)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Why any answer about this table may mislead. Every public function warns of these."""
        # Prices are told by their last stretch, since long series have gaps.
        found = prices_warning(self.values if self.usable.all() else _recent(self.values))
        if self.dates is not None:
            found += order_warnings(self.index, self.dates)
        elif _dated(self.columns):
            found.append(
                f"The dates run across the columns, from {row_label(self.columns[0])}, so each "
                "date is taken as a series. Give returns.T, with one row a date."
            )
        if self.copies:
            pairs = [f"{self.columns[j]} of {self.columns[i]}" for j, i in self.copies.items()]
            where = "" if self.usable.all() else ", on all their rows or for a stretch"
            found.append(
                f"Some series are copies{where}: {listed(sorted(pairs))}. A copy counts as a "
                "factor or inflates b. Drop it."
            )
        found += cash_warning(self.values, self.columns)
        return (
            *self.notes,
            *found,
            *clock_warning(self.values, self.columns),
            *zeros_warning(self.values),
        )


def as_panel(returns: Returns, *, oldest_first: bool = False) -> Panel:
    """Check the shape and the types. Gaps and constant series pass.

    Args:
        oldest_first: Refuse dates that do not rise, for a result that must not look ahead.
    """
    frame = as_frame(returns)
    values = numbers_of(frame)
    _check_not_a_matrix(values, frame)
    check_size(*frame.shape)
    panel = Panel(values, frame.index, frame.columns)
    if oldest_first:
        _check_rising(panel)
    return panel


def complete_panel(returns: Returns) -> Panel:
    """A panel in which every series has a finite value on every row, and moves."""
    panel = as_panel(returns)
    if (usable := panel.usable).all():
        return panel
    gaps = ~np.isfinite(panel.values).all(axis=0)
    if gaps.any():
        raise InputError(
            f"{gaps.sum()} series have missing (NaN) or infinite values: "
            f"{listed(panel.columns[gaps])}. Drop those series or rows, for example with "
            'returns.dropna(axis=1); after pct_change, drop the first row. Or give gaps="use".'
        )
    raise InputError(
        f"{(~usable).sum()} series are constant, so they have no correlations: "
        f"{listed(panel.columns[~usable])}. Drop them."
    )


def check_size(n_obs: int, n_series: int) -> None:
    if n_series < MIN_SERIES:
        raise InputError(
            f"The panel has {'a single' if n_series else 'no'} series, and factors are what many "
            "series share. Give more series, one to a column, ideally 50 or more."
        )
    if n_obs < MIN_ROWS:
        raise InputError(
            f"The panel has {n_obs} rows. Give at least {MIN_ROWS}, one to a date, "
            "ideally 50 or more."
        )


def _recent(values: Floats) -> Floats:
    return pd.DataFrame(values[-_RECENT:]).ffill().bfill().to_numpy()


def _check_not_a_matrix(values: Floats, frame: pd.DataFrame) -> None:
    if sign := _matrix_sign(values, frame.index, frame.columns):
        raise InputError(
            f"This {len(values)} x {values.shape[1]} table {sign}, so it is a covariance or "
            "correlation matrix, not returns. Give the returns that it came from, one row a date "
            "and one column a series."
        )


def _matrix_sign(values: Floats, index: pd.Index, columns: pd.Index) -> str:
    """What shows a table to be a matrix of series by series, or nothing."""
    n = len(values)
    if min(values.shape) < MIN_SERIES:
        return ""
    # The last level, because rolling().cov() stacks one matrix a date.
    rows, names = index.get_level_values(-1), columns.get_level_values(-1)
    named = all(isinstance(side[0], str) and not side[0][:1].isdigit() for side in (rows, names))
    if named and (rows.isin(names).all() or names.isin(rows).all()):
        return "has the same names on its rows as on its columns"
    if values.shape != (n, n):
        return ""
    # A constant series leaves a row of NaN in a correlation matrix.
    cells = np.where(np.isfinite(values), values, 0.0)
    if (np.diag(cells) < 0).any() or not np.ptp(cells):
        return ""
    if np.abs(cells - cells.T).max() <= 1e-6 * np.abs(cells).max():
        return "is symmetric"
    half = not (np.triu(cells, 1).any() and np.tril(cells, -1).any())
    # Prices of series that start one a row are a triangle too, but they outgrow its diagonal.
    bounded = (np.square(cells) <= 1.001 * np.outer(np.diag(cells), np.diag(cells))).all()
    return "is a triangle" if half and bounded and n >= MIN_ROWS else ""


def _check_rising(panel: Panel) -> None:
    if panel.dates is None:
        return
    steps = steps_between(panel.dates)
    if isinstance(panel.index, pd.DatetimeIndex | pd.PeriodIndex):
        if not panel.index.is_monotonic_increasing:
            raise InputError("The dates are not in rising order. Use returns.sort_index().")
    elif (steps < 0).any() and not (steps > 0).any():
        raise InputError(
            f"The dates run newest first, from {row_label(panel.index[0])}, so each window would "
            "see the days after its date. Turn the rows round: returns.iloc[::-1]."
        )
    # A stray label among text may be a misprint or a change of the clocks, and is only a doubt.
    elif (steps < 0).sum() > max(steps.size // 100, 1):
        raise InputError(
            "The dates are not in rising order. Make the index dates, with pd.to_datetime, and "
            "use returns.sort_index()."
        )


def _dated(labels: pd.Index) -> bool:
    dates = dates_in(labels.get_level_values(-1))
    return dates is not None and dates.is_unique
