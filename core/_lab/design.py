"""One cell of an experiment, and what each estimator says of one draw from it."""

from dataclasses import asdict, dataclass

import pandas as pd

from factorscope.core._batch import Row
from factorscope.core._criteria import criteria
from factorscope.core._edge import run_edge_test
from factorscope.core._generator import simulate_panel
from factorscope.core._panel import complete_panel
from factorscope.core._search import quick_fit


@dataclass(frozen=True)
class Design:
    """The arguments of `simulate_panel`, but for the seed."""

    n_series: int = 100
    n_obs: int = 100
    p: int = 4
    inverse_snr: float = 0.25
    rho: float = 0.0
    beta: float = 0.0
    neighbours: int | None = None
    n_weak: int = 0
    weak_std: float = 0.3

    def draw(self, seed: int) -> pd.DataFrame:
        return simulate_panel(**asdict(self), seed=seed)


def estimate(returns: pd.DataFrame, max_factors: int) -> Row:
    """Every method's count, with b̂ and the edge test's signed autocorrelation."""
    components, p, best = quick_fit(complete_panel(returns).values, max_factors)
    edge = run_edge_test(components, max_factors)
    counts = {"sd": p, "edge": edge.p, **criteria(components, max_factors)}
    return counts | {"b": round(best.b, 6), "edge_lag1": round(edge.lag1, 6)}


def estimate_draws(draws: list[tuple[Design, int]], max_factors: int) -> list[Row]:
    return [estimate(design.draw(seed), max_factors) for design, seed in draws]
