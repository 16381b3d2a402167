"""Mean p̂ and b̂ of both recipes, away from the paper's table."""

import warnings

import numpy as np
from joblib import Parallel, delayed

from factorscope.core import fit, simulate_panel

DRAWS = 100
# N, T, p and ρ, at 1/SNR = 0.5.
CELLS = [
    (200, 200, 4, 0.5),
    (100, 100, 0, 0.0),
    (100, 100, 0, 0.5),
    (100, 100, 2, 0.8),
    (100, 500, 1, 0.3),
    (300, 100, 8, 0.5),
    (150, 300, 12, -0.7),
]


def trial(n: int, t: int, p: int, rho: float, seed: int) -> list[float]:
    warnings.simplefilter("ignore")
    panel = simulate_panel(n, t, p=p, inverse_snr=0.5, rho=rho, seed=seed)
    fits = (fit(panel, recipe=recipe) for recipe in ("smooth", "paper"))
    return [value for result in fits for value in (result.p, result.b)]


if __name__ == "__main__":
    print(f"N, T, p, rho: mean p and b of smooth, then of paper, over {DRAWS} draws")
    for cell in CELLS:
        found = Parallel(-1)(delayed(trial)(*cell, 10**6 + seed) for seed in range(DRAWS))
        print(cell, np.mean(found, axis=0).round(3), flush=True)
