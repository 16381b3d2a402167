"""From weights by name to one for each series of a forecast."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorscope.core._base import Floats, InputError, listed, row_label
from factorscope.core._panels import Dataset, Selection, likely_names, name_finder, usable_series

Weights: TypeAlias = Mapping[Hashable, float] | pd.Series | ArrayLike

_CASH = re.compile(r"(?i:.*\bcash\b.*)|USD|EUR|GBP|CHF|JPY")


def aligned_weights(weights: Any, columns: pd.Index) -> tuple[Floats, list[str]]:
    """One weight a column, and reasons to doubt them. Cash needs no column."""
    if isinstance(weights, np.ndarray):
        weights = weights.squeeze()
    if isinstance(weights, pd.DataFrame) and 1 in weights.shape:
        weights = weights.iloc[:, 0] if weights.shape[1] == 1 else weights.iloc[0]
    named = isinstance(weights, Mapping | pd.Series)
    names = list(weights.keys()) if named else list(columns)
    try:
        sizes = np.array([*weights.values()] if isinstance(weights, Mapping) else weights, float)
    except (TypeError, ValueError):
        raise InputError(
            "The weights are not all numbers. Give fractions by name, such as {'AAPL': 0.25}, or "
            "read a file with read_weights."
        ) from None
    if sizes.shape != (len(names),):
        raise InputError(
            f"There are {sizes.size:,} weights for {len(columns):,} series. Give one for each "
            "column, or give them by name."
        )
    if bad := [name for name, size in zip(names, sizes, strict=True) if not np.isfinite(size)]:
        raise InputError(
            f"The weight of {listed(bad)} is missing or infinite. Give a number, or 0."
        )
    find, place = name_finder(columns), {name: j for j, name in enumerate(columns)}
    places = np.array([place.get(find(name), -1) for name in names], int)
    unknown = [name for name, j, size in zip(names, places, sizes, strict=True) if j < 0 and size]
    if risky := [name for name in unknown if not _CASH.fullmatch(str(name))]:
        raise InputError(
            f"Held, but not among the series that can be used: {listed(risky, 20)}. Correct the "
            f'names, or call what is riskless "Cash". The series are {listed(columns)}.'
            f"{likely_names(risky, columns)}"
        )
    sizes, places = sizes[places >= 0], places[places >= 0]
    aligned = np.bincount(places, sizes, len(columns)).astype(float)
    doubts = [f"Counted as riskless: {listed(unknown, 20)}."] * bool(unknown)
    if not aligned.any():
        raise InputError(
            f"Every weight{' but that of cash' * bool(unknown)} is 0, so there is no risk to "
            "forecast. Give a series a weight."
        )
    if len(repeated := columns[np.bincount(places, minlength=len(columns)) > 1]):
        doubts.append(f"Named more than once, and added up: {listed(repeated, 20)}.")
    if (gross := np.abs(aligned).sum()) > 5 and np.abs(aligned).max() > 3:
        doubts.append(
            f"The weights' sizes add up to {gross:,.6g}, and the risk is in their unit. If they "
            "are percent or amounts, divide them by the portfolio's value for a risk in percent."
        )
    return aligned, doubts


def still_series(rows: pd.DataFrame) -> pd.Index:
    """Those that have no gap and do not move, as cash does not."""
    values = rows.to_numpy(float)
    return rows.columns[np.isfinite(values).all(axis=0) & ~usable_series(values)]


def without_cash(weights: pd.Series, still: pd.Index) -> tuple[pd.Series, list[str]]:
    """The weights of the series that move, and a note if any of the `still` ones is held."""
    if not (kept := weights.drop(still, errors="ignore")).any():
        raise InputError("No holding moves in this period, so there is no risk to forecast.")
    held = still.intersection(weights.index[weights != 0])
    note = f"Counted as riskless, since they do not move: {listed(held, 20)}."
    return kept, [note] * (not held.empty)


def usable_weights(
    weights: pd.Series, dataset: Dataset, selection: Selection, fitted: pd.Index
) -> pd.Series:
    """The weights of `read_weights` without cash. Any other holding must be among `fitted`."""
    returns, rows = dataset.returns, selection.rows(dataset.returns.index)
    unfitted = weights.index[(weights != 0) & ~weights.index.isin(fitted)]
    period = returns.iloc[rows.start : rows.stop]
    out = period[unfitted]
    chosen = returns.columns[selection.columns(dataset)[0]]
    gaps = out[out.columns.intersection(chosen)].isna()
    if (gappy := gaps.columns[gaps.any()]).size:
        last = gaps.index[gaps.any(axis=1)][-1]
        remedy = f"Start the period after {row_label(last)}, or fit through the gaps"
        if selection.gaps == "use":
            remedy = "Choose a period in which they have more values"
        elif last == gaps.index[-1]:
            remedy = "End the period earlier, or fit through the gaps"
        raise InputError(
            f"Held, but left out for gaps in this period: {listed(gappy, 20)}. {remedy}."
        )
    # Cash is told by how little it moves beside the others.
    if unfitted.size and (moving := unfitted.difference(still_series(period), False)).size:
        raise InputError(
            f"Held, but not in the selection: {listed(moving, 20)}. Widen the selection, or take "
            "them out of the weights."
        )
    kept, notes = without_cash(weights, out.columns)
    kept.attrs = weights.attrs | {"notes": (*weights.attrs["notes"], *notes)}
    return kept
