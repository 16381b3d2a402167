"""Everything that a rolling run records about one window."""

from collections.abc import Callable

import numpy as np

from factorscope.core._ar1_law import Floats
from factorscope.core._batch import Row
from factorscope.core._components import Components, autocorrelation
from factorscope.core._criteria import CRITERIA, criteria
from factorscope.core._edge import run_edge_test
from factorscope.core._errors import InputError
from factorscope.core._panel import MIN_SERIES, usable_series
from factorscope.core._search import quick_fit
from factorscope.core._surrogates import b_without_volatility

COLUMNS = (
    *("p", "b", "divergence", "b_ind", "lag1", "b_without_volatility"),
    *("variance_explained", "variance_per_factor", *CRITERIA),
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
        **criteria(components, max_factors),
    }


def measure_edge(values: Floats, max_factors: int) -> Row:
    found = run_edge_test(Components(values), max_factors)
    return {"edge": found.p, "edge_lag1": found.lag1}
