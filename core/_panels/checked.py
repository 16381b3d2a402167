"""Accept a table of returns as given, or say what is wrong with it."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from factorscope.core._base import Floats, InputError, listed

Returns: TypeAlias = pd.DataFrame | ArrayLike

MIN_SERIES = 2
MIN_ROWS = 5


@dataclass(frozen=True, eq=False)
class Panel:
    """(T, N) floats with the user's labels."""

    values: Floats
    index: pd.Index
    columns: pd.Index


def as_panel(returns: Returns) -> Panel:
    """Check the shape and the types. Gaps and constant series pass."""
    frame = returns if isinstance(returns, pd.DataFrame) else _as_frame(returns)
    text = [name for name, kind in frame.dtypes.items() if not _is_real(kind)]
    if text:
        raise InputError(
            f"These columns are not numbers: {listed(text)}. Move dates to the index and drop "
            "the rest, or read the file with read_panel."
        )
    check_size(*frame.shape)
    values = np.ascontiguousarray(frame.to_numpy(dtype=float, na_value=np.nan))
    return Panel(values, frame.index, frame.columns)


def complete_panel(returns: Returns) -> Panel:
    """A panel in which every series has a finite value on every row, and moves."""
    panel = as_panel(returns)
    gaps = ~np.isfinite(panel.values).all(axis=0)
    if gaps.any():
        raise InputError(
            f"{gaps.sum()} series have missing (NaN) or infinite values: "
            f"{listed(panel.columns[gaps])}. Drop those series or rows, for example with "
            "returns.dropna(axis=1); after pct_change, drop the first row."
        )
    constant = ~usable_series(panel.values)
    if constant.any():
        raise InputError(
            f"{constant.sum()} series are constant, so they have no correlations: "
            f"{listed(panel.columns[constant])}. Drop them."
        )
    return panel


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


def usable_series(values: Floats) -> NDArray[np.bool_]:
    """Which columns have no gap and vary by more than rounding."""
    low, high = values.min(axis=0), values.max(axis=0)
    with np.errstate(invalid="ignore"):
        return np.isfinite(high - low) & (high - low > 1e-13 * np.maximum(high, -low))


def prices_warning(values: Floats) -> list[str]:
    """A warning if most series are positive and wander, as prices do."""
    positive = values[:, usable_series(values) & (values > 0).all(axis=0)]
    scaled = positive / positive.max(axis=0)
    wandering = np.diff(scaled, axis=0).var(axis=0) < 0.6 * scaled.var(axis=0)
    if wandering.sum() <= usable_series(values).sum() / 2:
        return []
    return [
        f"The input looks like prices: {wandering.sum()} of {values.shape[1]} series are always "
        "positive and drift. Give returns, such as prices.pct_change().iloc[1:]."
    ]


def _as_frame(returns: ArrayLike) -> pd.DataFrame:
    remedy = "Give a DataFrame or a 2-D array, one row a date and one column a series."
    try:
        array = np.ma.filled(returns, np.nan) if np.ma.isMA(returns) else np.asarray(returns)
    except (TypeError, ValueError) as error:
        raise InputError(f"The returns do not form a table. {remedy}") from error
    if array.ndim == 0:
        raise InputError(
            f"The returns are a {type(returns).__name__}, not a table. {remedy} "
            "For a file, that is read_panel(path).returns."
        )
    if array.ndim != 2:
        found = "a single series" if array.ndim == 1 else f"{array.ndim}-dimensional"
        raise InputError(f"The returns are {found}. {remedy}")
    return pd.DataFrame(array, copy=False).infer_objects()


def _is_real(kind: Any) -> bool:
    return pd.api.types.is_float_dtype(kind) or pd.api.types.is_integer_dtype(kind)
