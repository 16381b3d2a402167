"""Any table in memory as a pandas frame of numbers, with the labels that it came with."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels.dated import dates_in

_REMEDY = "Give a DataFrame or a 2-D array, one row a date and one column a series."
_NUMBERS = {"floating", "integer", "mixed-integer-float", "decimal", "empty"}


def as_frame(table: Any) -> pd.DataFrame:
    """A frame of pandas, polars, Arrow or xarray, or an array, as a pandas frame."""
    # Whoever holds one of xarray's objects has imported it.
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(table, xarray.DataArray | xarray.Dataset):
        table = _from_xarray(table, xarray)
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, np.ndarray | list | tuple):
        # Imported here, so that workers, which see only arrays, start sooner.
        import narwhals

        frame = narwhals.from_native(table, pass_through=True)
        if isinstance(frame, narwhals.LazyFrame):
            frame = frame.collect()
        if isinstance(frame, narwhals.DataFrame):
            flags = narwhals.selectors.boolean().cast(narwhals.Float64)
            return _dates_to_index(frame.with_columns(flags).to_pandas())
    return _from_array(table)


def numbers_of(frame: pd.DataFrame) -> np.ndarray:
    """The cells as floats, NaN where one is missing. Text is refused, even text of digits."""
    kinds = frame.dtypes.to_numpy()
    odd = {kind for kind in set(kinds) if kind.kind not in "fiu"}
    if odd:
        text = [j for j, kind in enumerate(kinds) if kind in odd and not _numeric(frame.iloc[:, j])]
        if text:
            raise InputError(
                f"These columns are not numbers: {listed(frame.columns[text])}. Move dates to the "
                "index and drop the rest, or read the file with read_panel."
            )
        cells = frame.to_numpy(dtype=object)
        return np.ascontiguousarray(np.where(pd.isna(cells), np.nan, cells), dtype=float)
    return np.ascontiguousarray(frame.to_numpy(dtype=float, na_value=np.nan))


def _numeric(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column.dropna().to_numpy(dtype=object)) in _NUMBERS


def _dates_to_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A library without an index keeps its dates in a column."""
    for name, kind in frame.dtypes.items():
        if kind.kind not in "fiu" and (dates := dates_in(pd.Index(frame[name]))) is not None:
            text = pd.api.types.is_string_dtype(frame[name].dropna())
            return frame.drop(columns=name).set_axis(pd.Index(frame[name] if text else dates))
    return frame


def _from_xarray(table: Any, xarray: Any) -> Any:
    if isinstance(table, xarray.Dataset):
        if len(table.data_vars) == 1:
            (table,) = table.data_vars.values()
        elif len(table.sizes) == 1:
            return table.reset_coords(drop=True).to_pandas()
        else:
            raise InputError(
                f"The dataset has several variables: {listed(list(table.data_vars))}. "
                "Give the one that holds the returns, as dataset[name]."
            )
    return table.to_pandas() if table.ndim == 2 else table.to_numpy()


def _from_array(table: Any) -> pd.DataFrame:
    try:
        array = np.ma.filled(table, np.nan) if np.ma.isMA(table) else np.asarray(table)
    except (TypeError, ValueError) as error:
        raise InputError(f"The returns do not form a table. {_REMEDY}") from error
    if array.ndim == 0:
        raise InputError(
            f"The returns are a {type(table).__name__}, not a table. {_REMEDY} "
            "For a file, that is read_panel(path).returns."
        )
    if array.ndim != 2:
        found = "a single series" if array.ndim == 1 else f"{array.ndim}-dimensional"
        raise InputError(f"The returns are {found}. {_REMEDY}")
    return pd.DataFrame(array, copy=False)
