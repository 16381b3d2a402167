"""Each estimator's minimum-variance portfolio, from the rows of one window and nothing else."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats, InputError
from factorscope.core._covariance import (
    FROM_ROWS,
    completed,
    factor_model,
    in_units,
    least_variance,
    linear_shrinkage,
)
from factorscope.core._estimators import above_last_gap, count_methods
from factorscope.core._panels import fittable
from factorscope.core._runs.moving import packed, unpacked
from factorscope.core._runs.workers import Row
from factorscope.core._spectra import Components

CLEANED = "blend"
# A series with no value in so many last rows has ended.
_LAST_ROWS = 5
_MATRICES = {
    CLEANED: "Cleaned",
    "sample": "Sample",
    "ledoit_wolf": "Ledoit–Wolf",
    "nonlinear": "Nonlinear shrinkage",
    "clip": "Clipping",
}


def risk_estimators() -> dict[str, str]:
    """Each estimator's label. A factor model goes by the name of its count."""
    return _MATRICES | {name: count.label for name, count in count_methods().items()}


def tradable(window: Floats, gaps: str = "drop") -> tuple[Floats, NDArray[np.bool_]]:
    """`fittable`, among the series that can be bought, and with one fill for all estimators."""
    # A halted series would seem riskless.
    quoted = ((window != 0).mean(axis=0) >= 0.5) & np.isfinite(window[-_LAST_ROWS:]).any(axis=0)
    values, series = fittable(window, gaps, among=quoted)
    return completed(values), series


def untradable_words(gaps: str) -> str:
    lack = "have ended, have too few values" if gaps == "use" else "have a gap"
    return f"{lack} in the window or stand still on most of its rows"


def factor_count(components: Components, estimator: str, max_factors: int) -> int | None:
    """None for an estimator that is no factor model."""
    count = count_methods().get(estimator)
    return None if count is None else int(count.run(components, max_factors).p)


def estimated(components: Components, estimator: str, p: int | None) -> Floats:
    """One estimator's covariance, in the returns' units. `p` is its `factor_count`."""
    z, scale = components.z, components.scale
    if p is not None:
        matrix = factor_model(components, p)
    elif estimator == "sample":
        matrix = z.T @ z / len(z)
    elif estimator == "ledoit_wolf":
        matrix = linear_shrinkage(z * scale) / np.outer(scale, scale)
    else:
        matrix = FROM_ROWS[estimator](z)
    return in_units(matrix, scale, len(z))


def fit_portfolios(asked: list[tuple[Floats, list[str]]], max_factors: int, gaps: str) -> list[Row]:
    """For each window and its estimators, their portfolios by name."""
    return [_portfolios(window, names, max_factors, gaps) for window, names in asked]


def weights_in(portfolio: Row, n_series: int) -> Floats:
    """0 for a series that was left out, and NaN throughout for an estimator that failed."""
    if "reason" in portfolio:
        return np.full(n_series, np.nan)
    weights = unpacked(portfolio["weights"], "<f4").astype(float)
    return weights / weights.sum()


def _portfolios(window: Floats, estimators: Sequence[str], max_factors: int, gaps: str) -> Row:
    found = {}
    try:
        values, usable = tradable(window, gaps)
        components = Components(values)
    except (InputError, np.linalg.LinAlgError) as error:
        return {name: {"reason": str(error)} for name in estimators}
    # Counts that agree share a portfolio.
    models: dict[int | str, Row] = {}
    for name in estimators:
        try:
            p = factor_count(components, name, max_factors)
            if (model := name if p is None else p) not in models:
                models[model] = _portfolio(estimated(components, name, p), usable)
            found[name] = models[model] | ({} if p is None else {"count": p})
            if p is not None and (beyond := above_last_gap(components, max_factors)):
                found[name]["beyond"] = beyond
        except (InputError, np.linalg.LinAlgError) as error:
            found[name] = {"reason": str(error)}
    return found


def _portfolio(matrix: Floats, usable: NDArray[np.bool_]) -> Row:
    weights = np.zeros(len(usable))
    weights[usable] = held = least_variance(matrix)
    return {
        "n_series": len(held),
        "variance": max(float(held @ matrix @ held), 0.0),
        "weights": packed(weights, "<f4"),
    }
