"""How often the bootstrap's 90% interval holds the true b, and how often it rejects the model."""

import warnings

import pandas as pd
from joblib import Parallel, delayed

from factorscope.core import bootstrap, fit, simulate_panel

PANELS, DRAWS = 200, 99
# N, T, ρ and β, with four factors and 1/SNR = 0.5.
CELLS = [
    (50, 50, 0.5, 0),
    (100, 100, 0.0, 0),
    (100, 100, 0.2, 0),
    (100, 100, 0.5, 0),
    (100, 100, 0.8, 0),
    (120, 240, 0.5, 0),
    (100, 100, 0.5, 0.5),
]


def trial(n: int, t: int, rho: float, beta: float, seed: int) -> dict:
    warnings.simplefilter("ignore")
    panel = simulate_panel(n, t, inverse_snr=0.5, rho=rho, beta=beta, seed=seed)
    found = bootstrap(fit(panel, 8), DRAWS, seed=seed)
    low, high = found.b_interval
    return {"covers": low <= rho <= high, "width": high - low, "rejects": not found.fits}


def main() -> None:
    print(f"{PANELS} panels a cell, {DRAWS} draws each, at most 8 factors")
    for cell in CELLS:
        trials = Parallel(-1)(delayed(trial)(*cell, 10**6 + seed) for seed in range(PANELS))
        print("N, T, rho, beta =", cell, pd.DataFrame(trials).mean().round(3).to_dict(), flush=True)


if __name__ == "__main__":
    main()
