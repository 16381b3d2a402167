"""How often the bootstrap's 90% interval holds the true b, and how often it rejects the model.

Takes the number of panels a cell, by default 300.
"""

import sys
import warnings

import pandas as pd

from factorscope.core import bootstrap, fit, simulate_panel

# With 39 draws the 5% and 95% points are the second and the second last.
DRAWS, CAP = 39, 6
# N, T, ρ and β, with four factors and 1/SNR = 0.5.
CELLS = [
    (50, 50, 0.0, 0),
    (50, 50, 0.5, 0),
    (100, 100, 0.0, 0),
    (100, 100, 0.1, 0),
    (100, 100, 0.2, 0),
    (100, 100, 0.5, 0),
    (100, 100, 0.8, 0),
    (60, 240, 0.3, 0),
    (200, 60, 0.5, 0),
    (100, 100, 0.5, 0.5),
]


def trial(n: int, t: int, rho: float, beta: float, seed: int) -> dict:
    result = fit(simulate_panel(n, t, inverse_snr=0.5, rho=rho, beta=beta, seed=seed), CAP)
    found = bootstrap(result, DRAWS, seed=seed)
    if not found.fits:
        return {"no interval": 1}
    low, high = found.b_interval
    holds = {"covers": low <= rho <= high, "holds its estimate": low <= result.b <= high}
    return {"no interval": 0, "width": high - low} | holds


def main() -> None:
    warnings.simplefilter("ignore")
    panels = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    print(f"{panels} panels a cell, {DRAWS} draws each, at most {CAP} factors")
    for place, cell in enumerate(CELLS, 1):
        trials = pd.DataFrame([trial(*cell, place * 10**6 + i) for i in range(panels)], dtype=float)
        print("N, T, rho, beta =", cell, trials.mean().round(3).to_dict(), flush=True)


if __name__ == "__main__":
    main()
