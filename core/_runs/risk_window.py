"""Each estimator's minimum-variance portfolio, from the rows of one window and nothing else."""

from base64 import b64decode, b64encode

import numpy as np
from numpy.typing import NDArray

from factorscope.core._base import Floats, InputError
from factorscope.core._covariance import (
    FROM_ROWS,
    factor_model,
    in_units,
    least_variance,
    linear_shrinkage,
)
from factorscope.core._estimators import count_methods
from factorscope.core._panels import MIN_SERIES, usable_series
from factorscope.core._runs.workers import Row
from factorscope.core._spectra import Components

CLEANED = "blend"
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


def tradable(window: Floats) -> NDArray[np.bool_]:
    """The series that are complete and move on most rows. A halted one would seem riskless."""
    return usable_series(window) & ((window != 0).mean(axis=0) >= 0.5)


def check_tradable(usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if usable.sum() < MIN_SERIES:
        raise InputError(
            f"Only {usable.sum()} of {usable.size} series have data on every row of the window "
            "and move on most. Try a shorter window."
        )
    return usable


def fit_portfolios(windows: list[Floats], max_factors: int) -> list[Row]:
    return [_fitted(window, max_factors) for window in windows]


def weights_in(row: Row) -> Floats:
    """(N, estimators) weights, 0 for a series left out and NaN for an estimator that failed."""
    stored = np.frombuffer(b64decode(row["weights"]), "<f4").reshape(-1, row["n_series"])
    failed = np.full(row["n_series"], np.nan)
    held = np.array([failed if place is None else stored[place] for place in row["places"]], float)
    weights = np.zeros((row["n_series"] + len(row["left_out"]), len(held)))
    weights[np.delete(np.arange(len(weights)), row["left_out"])] = held.T / held.sum(axis=1)
    return weights


def _fitted(window: Floats, max_factors: int) -> Row:
    usable = tradable(window)
    row: Row = {"n_series": int(usable.sum()), "reason": ""}
    try:
        row |= _portfolios(window.compress(check_tradable(usable), 1), max_factors)
    except (InputError, np.linalg.LinAlgError) as error:
        row["reason"] = str(error)
    return row | {"left_out": np.flatnonzero(~usable).tolist()}


def _portfolios(values: Floats, max_factors: int) -> Row:
    components = Components(values)
    z, scale = components.z, components.scale
    weights, variances = [], []

    def add(standard: Floats) -> int:
        matrix = in_units(standard, scale, len(z))
        weights.append(least_variance(matrix))
        variances.append(max(float(weights[-1] @ matrix @ weights[-1]), 0.0))
        return len(weights) - 1

    places = {name: add(estimate(z)) for name, estimate in FROM_ROWS.items()}
    places["sample"] = add(z.T @ z / len(z))
    places["ledoit_wolf"] = add(linear_shrinkage(z * scale) / np.outer(scale, scale))
    counts = {}
    for name, count in count_methods().items():
        try:
            counts[name] = int(count.run(components, max_factors).p)
        except InputError:
            continue  # A panel too small for one count still has the other estimators.
    # Counts that agree share a portfolio.
    models = {p: add(factor_model(components, p)) for p in sorted(set(counts.values()))}
    places |= {name: models[p] for name, p in counts.items()}
    ordered = [places.get(name) for name in risk_estimators()]
    return {
        "places": ordered,
        "variances": [np.nan if place is None else variances[place] for place in ordered],
        "counts": [counts.get(name, np.nan) for name in risk_estimators()],
        "weights": b64encode(np.array(weights, "<f4").tobytes()).decode(),
    }
