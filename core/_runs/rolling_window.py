"""Everything that a rolling run records about one window."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._diagnostics import b_without_volatility
from factorscope.core._estimators import (
    count_methods,
    decompose,
    missed_factors,
    quick_fit,
    run_edge_test,
)
from factorscope.core._runs.moving import Measure
from factorscope.core._runs.runner import Row
from factorscope.core._spectra import autocorrelation

# Cached rows hold exactly these. Any other count is a stage of its own.
USUAL_COUNTS = ("bic3", "ed", "er", "gr", "ic1", "ic2", "ic3")
_COLUMNS = (
    *("p", "b", "divergence", "b_ind", "lag1", "b_without_volatility"),
    *("variance_explained", "variance_per_factor", *USUAL_COUNTS),
)


class Stage(NamedTuple):
    """One pass over the windows. `key` names it in the cache, and the first column in messages."""

    key: str
    columns: tuple[str, ...]
    measure: Measure


def stages(counts: Iterable[str]) -> list[Stage]:
    """The fit, then each of these counts that the fit does not give already."""
    return [Stage("measure_fit", _COLUMNS, _measure_fit)] + [
        Stage("measure_edge", ("edge", "edge_lag1"), _measure_edge)
        if name == "edge"
        else Stage(f"count:{name}", (name,), partial(_measure_count, name))
        for name in dict.fromkeys(counts)
        if name not in USUAL_COUNTS
    ]


def _measure_fit(values: Floats, max_factors: int) -> Row:
    fill = None
    if np.isnan(values.min()):
        components = decompose(values, max_factors, ranges=False)
        values, fill = components.z, components.fill
    components, p, best = quick_fit(values, max_factors)
    components.fill = fill
    residuals = components.residuals(p)
    lag1 = components.residual_lag1(p) if fill else autocorrelation(residuals)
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
        "beyond": missed_factors(components, p, components.most_factors(max_factors), best.b),
        **{name: count_methods()[name].run(components, max_factors).p for name in USUAL_COUNTS},
    }


def _measure_edge(values: Floats, max_factors: int) -> Row:
    found = run_edge_test(decompose(values, ranges=False), max_factors)
    return {"edge": found.p, "edge_lag1": found.lag1}


def _measure_count(name: str, values: Floats, max_factors: int) -> Row:
    found = count_methods()[name].of(decompose(values, ranges=False), max_factors)
    return {name: found.p, "doubt": " ".join(found.doubts)}
