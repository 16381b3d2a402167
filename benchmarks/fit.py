"""The CPU time of `fit`, and how often its search finds the p that trying every p does."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from common import stocks
from threadpoolctl import threadpool_limits

from factorscope.core import fit, simulate_panel, simulated_market
from factorscope.core._estimators.spectral_distance import profile_at
from factorscope.core._estimators.tie_break import scores
from factorscope.core._spectra import RECIPES, Components

SIDE = 378
SHAPES = [(378, 378), (130, 130), (250, 252), (150, 400), (400, 150), (300, 600)]
_MATRIX = np.corrcoef(np.random.default_rng(0).standard_normal((SIDE, SIDE)))


def cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def units(work: Callable[[], object]) -> float:
    """U is measured again beside each piece of work, since a shared machine's speed drifts."""
    return cpu(work) / np.median([cpu(lambda: np.linalg.eigvalsh(_MATRIX)) for _ in range(3)])


def best_p(panel: pd.DataFrame) -> int:
    rules = RECIPES["smooth"](*panel.shape[::-1])
    components = Components(panel.to_numpy())
    profiles = [profile_at(components, p, "ar1", "smooth") for p in range(21)]
    return int(scores(profiles, rules.charge).argmin())


def mixed_panel(seed: int, markets: list[pd.DataFrame]) -> pd.DataFrame:
    """In turn a random block of each market, and a random design of the paper's generator."""
    rng = np.random.default_rng([seed, 1])
    n, t = SHAPES[rng.integers(len(SHAPES))]
    if (turn := seed % (len(markets) + 1)) < len(markets):
        first = rng.integers(len(markets[turn]) - t)
        block = markets[turn].iloc[first : first + t].dropna(axis=1)
        return block.iloc[:, rng.permutation(block.shape[1])[:n]]
    p = int(rng.integers(12))
    levels = {"inverse_snr": [0.02, 0.1, 0.25, 1, 3], "rho": [0, 0.5, 0.8], "beta": [0, 0.1, 0.5]}
    design = {name: rng.choice(values) for name, values in levels.items()}
    return simulate_panel(n, t, p=p, n_weak=int(rng.integers(p + 1)), seed=seed, **design)


def main() -> None:
    returns, drawn = stocks(), simulate_panel(SIDE, SIDE, rho=0.5)
    print(f"first fit of its shape   {units(lambda: fit(drawn)):5.1f} U")
    real = [returns.iloc[end - SIDE : end, :SIDE] for end in range(SIDE, len(returns), 50)]
    for name, panels in (("simulated", [drawn] * 9), ("real", real)):
        taken = [units(lambda panel=panel: fit(panel)) for panel in panels]
        print(f"{len(panels)} {name}: mean {np.mean(taken):.1f} U,", end=" ")
        print("least, median, 90% and most", np.quantile(taken, [0, 0.5, 0.9, 1]).round(1))
    result = fit(drawn)
    print(f"reading the surface      {units(lambda: result.surface):5.1f} U")

    markets = [returns, simulated_market(realistic=True).returns]
    same = [fit(x).p == best_p(x) for x in (mixed_panel(seed, markets) for seed in range(450))]
    print(f"same p as trying every p in {sum(same)} of {len(same)} panels", flush=True)

    wide = simulate_panel(13_259, 1_000, rho=0.5)
    quick, whole = cpu(lambda: fit(wide)), cpu(lambda: best_p(wide))
    print(f"13,259 x 1,000: {quick:.1f} s, {quick / whole:.2f} of trying every p ({whole:.1f} s)")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
