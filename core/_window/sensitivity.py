"""How p̂ moves with the period's length, and with outliers clipped."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._estimators import MOST_FACTORS, FitResult
from factorscope.core._panels import Dataset, Selection, fittable
from factorscope.core._window.window import Window

# In standard deviations, taken from the median absolute deviation so that outliers do not set it.
CLIP = 4
# A shorter period would show the lack of rows, and nothing about the factors.
_FEWEST_ROWS = 30


class Variant(NamedTuple):
    """p̂ after one `change` to the window: "none", "length" or "clipped"."""

    change: str
    n_obs: int
    n_series: int
    p: int
    at_cap: bool


def count_variants(
    dataset: Dataset,
    selection: Selection,
    result: FitResult,
    wanted_cap: int | None,
    *,
    most_factors: int = MOST_FACTORS,
    most_rows: int | None = None,
) -> list[Variant]:
    """p̂ on a quarter, half, all and twice the rows of `result`, and on its rows clipped.

    Every period ends where the selection's does, and has its series, less any that it cannot use.
    """
    found = [_variant("none", result)]
    for change, rows in _changed(dataset, selection, result.residuals.columns, most_rows):
        # A period that too few series cover has no count to show.
        with suppress(InputError):
            series = fittable(rows.to_numpy(), selection.gaps)[1]
            window = Window(rows.loc[:, series], gaps="use", most_factors=most_factors)
            found.append(_variant(change, window.fit(wanted_cap, result.noise, result.recipe)))
    return sorted(found, key=lambda variant: (variant.change == "clipped", variant.n_obs))


def clipped(rows: pd.DataFrame) -> pd.DataFrame:
    """Each series limited to `CLIP` robust standard deviations from its median."""
    values = rows.to_numpy()
    middle = np.nanmedian(values, axis=0)
    reach = CLIP * np.nanmedian(np.abs(values - middle), axis=0) / 0.6745
    # A series that mostly stands still would be clipped flat.
    reach = np.where(reach > 0, reach, CLIP * np.nanstd(values, axis=0))
    return pd.DataFrame(values.clip(middle - reach, middle + reach), rows.index, rows.columns)


def _changed(
    dataset: Dataset, selection: Selection, series: pd.Index, most_rows: int | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    period = selection.rows(dataset.returns.index)
    history = replace(selection.all_rows, sectors=(), keep=(), drop=()).table(dataset).returns
    count, longest = len(period), min(2 * len(period), period.stop, most_rows or period.stop)
    history = history.iloc[period.stop - max(longest, count) : period.stop].loc[:, series]
    for length in (count // 4, count // 2, *[longest] * (longest > 1.2 * count)):
        if length >= _FEWEST_ROWS:
            yield "length", history.iloc[-length:]
    yield "clipped", clipped(history.iloc[-count:])


def _variant(change: str, result: FitResult) -> Variant:
    at_cap = result.p_hat == result.max_factors
    return Variant(change, result.n_obs, result.n_series, result.p_hat, at_cap)
