"""One cell of an experiment, and what each estimator says of one draw from it."""

from dataclasses import asdict, dataclass

import pandas as pd

from factorscope.core._estimators import count_methods, quick_fit
from factorscope.core._panels import complete_panel
from factorscope.core._runs.runner import Row
from factorscope.core._simulation import simulate_panel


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
    decay: float = 1.0
    noise: str = "gaussian"
    pooling: str = "sum"

    def draw(self, seed: int) -> pd.DataFrame:
        return simulate_panel(**asdict(self), seed=seed)


def estimate(returns: pd.DataFrame, max_factors: int) -> Row:
    """Every method's count, with b̂ and the edge test's signed autocorrelation."""
    components, p, best = quick_fit(complete_panel(returns).values, max_factors)
    row: Row = {"sd": p, "b": round(best.b, 6)}
    for name, method in count_methods().items():
        if name not in row:
            found = method.run(components, max_factors)
            row[name] = found.p
            row |= {f"{name}_{extra}": round(value, 6) for extra, value in found.extras.items()}
    return row


def estimate_draws(draws: list[tuple[Design, int]], max_factors: int) -> list[Row]:
    return [estimate(design.draw(seed), max_factors) for design, seed in draws]
