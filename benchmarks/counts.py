"""How each count does on weak factors, on easy panels, and on noise that it does not assume."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter

from factorscope.core import count_factors, simulate_panel

METHODS = ("edge", "sd", "ed", "er", "bic3")
DRAWS = 100
NOISES = {
    "t(5) tails": lambda rng, shape: rng.standard_t(5, shape) * np.sqrt(3 / 5),
    "t(3) tails": lambda rng, shape: rng.standard_t(3, shape) / np.sqrt(3),
    "deviations from 0.5 to 2": lambda rng, shape: (
        rng.standard_normal(shape) * np.geomspace(0.5, 2, shape[1])
    ),
    "shared volatility": lambda rng, shape: (
        rng.standard_normal(shape) * np.exp(0.4 * rng.standard_normal((shape[0], 1)))
    ),
}


def other_noise(name: str, n: int, seed: int) -> np.ndarray:
    """Four strong factors, 1/SNR = 0.25 and ρ = 0.5, with other shocks."""
    rng = np.random.default_rng(seed)
    noise = lfilter([np.sqrt(0.75)], [1, -0.5], NOISES[name](rng, (n + 50, n)), axis=0)[50:]
    return rng.standard_normal((n, 4)) @ rng.standard_normal((4, n)) + noise


def errors(make, settings: dict, seed: int) -> list[int]:
    warnings.simplefilter("ignore")
    panel = make(**settings, seed=seed)
    return [count_factors(panel, method, 10) - 4 for method in METHODS]


def suites() -> dict:
    def square(n: int, **settings) -> dict:
        return {"n_series": n, "n_obs": n, **settings}

    weak = product((50, 100, 200), (3, 4), (0.15, 0.2, 0.3, 0.5))
    easy = product((100, 200), (0.0, 0.5), (0.1, 0.25, 0.5, 1.0))
    return {
        "weak": (simulate_panel, [square(n, rho=0.5, n_weak=k, weak_std=s) for n, k, s in weak]),
        "easy": (simulate_panel, [square(n, rho=rho, inverse_snr=x) for n, rho, x in easy]),
        **{name: (other_noise, [{"name": name, "n": n} for n in (100, 200)]) for name in NOISES},
        "beta = 0.5": (simulate_panel, [square(n, rho=0.5, beta=0.5) for n in (100, 200)]),
    }


def main() -> None:
    rows = {}
    for name, (make, cells) in suites().items():
        # Seeds that no other cell shares, and on which no constant was chosen.
        draws = enumerate((cell for cell in cells for _ in range(DRAWS)), 10**6)
        found = np.array(Parallel(-1)(delayed(errors)(make, cell, seed) for seed, cell in draws))
        rmse, exact = np.sqrt((found**2).mean(axis=0)), (found == 0).mean(axis=0)
        rows[name] = [f"{a:.2f} ({b:.1%})" for a, b in zip(rmse, exact, strict=True)]
    print(f"RMSE (share exactly right), {DRAWS} draws a cell")
    print(pd.DataFrame(rows, METHODS).T.to_string())


if __name__ == "__main__":
    main()
