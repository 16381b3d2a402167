"""Everything that a rolling run records about one window."""

from collections.abc import Callable

import numpy as np

from factorscope.core._base import Floats, InputError
from factorscope.core._diagnostics import b_without_volatility
from factorscope.core._estimators import count_methods, instant_methods, quick_fit, run_edge_test
from factorscope.core._panels import MIN_SERIES, usable_series
from factorscope.core._runs.runner import Row
from factorscope.core._spectra import Components, autocorrelation

COLUMNS = (
    *("p", "b", "divergence", "b_ind", "lag1", "b_without_volatility"),
    *("variance_explained", "variance_per_factor", *instant_methods()),
)
EDGE_COLUMNS = ("edge", "edge_lag1")

Measure = Callable[[Floats, int], Row]


def fit_windows(
    rows: Floats, ends: list[int], window: int, max_factors: int, measure: Measure
) -> list[Row]:
    """Measure the windows of `rows` that end at `ends`, each on the series complete in it."""
    found = []
    for end in ends:
        values = rows[end + 1 - window : end + 1]
        usable = usable_series(values)
        row: Row = {"n_series": int(usable.sum()), "reason": ""}
        try:
            if usable.sum() < MIN_SERIES:
                raise InputError(
                    f"Only {usable.sum()} of {usable.size} series move and have data on every "
                    "row of this window. Try a shorter window."
                )
            row |= measure(values if usable.all() else values.compress(usable, 1), max_factors)
        except (InputError, np.linalg.LinAlgError) as error:
            row["reason"] = str(error)
        found.append(row)
    return found


def measure_fit(values: Floats, max_factors: int) -> Row:
    components, p, best = quick_fit(values, max_factors)
    residuals = components.residuals(p)
    lag1 = autocorrelation(residuals)
    explained = components.variance_explained(p)
    return {
        "p": p,
        "b": best.b,
        "divergence": best.divergence,
        "b_ind": float(np.abs(lag1).mean()),
        "lag1": float(lag1.mean()),
        "b_without_volatility": b_without_volatility(residuals, p),
        "variance_explained": explained,
        "variance_per_factor": explained / p if p else np.nan,
        **{
            name: count_methods()[name].run(components, max_factors).p for name in instant_methods()
        },
    }


def measure_edge(values: Floats, max_factors: int) -> Row:
    found = run_edge_test(Components(values), max_factors)
    return {"edge": found.p, "edge_lag1": found.lag1}
