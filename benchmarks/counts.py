"""How often each count is exactly right, on seeds that no constant was chosen on.

Usage: counts.py [noises | weak | paper]. ScreeNOT needs `pip install screenot`.
"""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from screenot.ScreeNOT import adaptiveHardThresholding

from factorscope.core._estimators import count_methods
from factorscope.core._runs import NOISE_ROWS, SHAPES, Design, noise_designs
from factorscope.core._spectra import Components

FIRST_SEED = 7 * 10**6
OURS = ("robust", "holdout", "sd", "edge", "ed", "er", "ic2", "parallel")


def act(components: Components, cap: int) -> int:
    """The adjusted correlation thresholding of Fan, Guo and Zheng."""
    n, t = components.n_series, components.n_obs
    values, count = np.pad(components.eigenvalues, (0, n - components.size)), 0
    for j in range(1, cap + 1):
        own, later = values[j - 1], np.r_[values[j:], (3 * values[j - 1] + values[j]) / 4]
        share = (n - j) / (t - 1)
        companion = -(1 - share) / own + share * (1 / (later - own)).sum() / (n - j)
        if -1 / companion > 1 + np.sqrt(n / (t - 1)):
            count = j
    return count


def draws(designs: Iterable[Design], each: int, cap: int = 20) -> pd.DataFrame:
    """Each count's error in each draw, under the draw's design."""
    rows, cells = [], [design for design in designs for _ in range(each)]
    for seed, design in enumerate(cells, FIRST_SEED):
        components = Components(design.draw(seed).to_numpy())
        found = {name: count_methods()[name].run(components, cap) for name in OURS}
        counts = {name: counted.p for name, counted in found.items()}
        counts["act"] = act(components, cap)
        counts["screenot"] = adaptiveHardThresholding(components.z, cap)[2]
        row = {name: count - design.p for name, count in counts.items()}
        rows.append(row | {"warned": not found["robust"].extras["independent"]})
    return pd.DataFrame(rows, pd.MultiIndex.from_frame(pd.DataFrame(map(vars, cells))))


def exact(errors: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    hits = (errors == 0).assign(warned=errors["warned"])
    return (100 * hits.groupby(by, sort=False).mean()).round(1)


def noises() -> None:
    errors, noise = draws(noise_designs(), 15), ["noise", "rho", "beta"]
    print(f"Exact in %, {len(errors) // len(NOISE_ROWS)} draws a row, N x T of {SHAPES}")
    print(exact(errors, noise).set_axis(list(NOISE_ROWS)).to_string())
    print("By factors\n", exact(errors, [*noise, "p", "n_weak"])[["robust", "holdout"]].to_string())


def weak() -> None:
    faint = [replace(d, weak_std=0.18) for d in noise_designs(factors=["weak"]) if not d.beta]
    print("Four factors of deviation 0.18, exact in %, 50 draws a row")
    print(exact(draws(faint, 10), ["noise", "rho"]).to_string())
    cells = product((50, 100, 200), (3, 4), (0.15, 0.2, 0.3, 0.5))
    errors = draws([Design(n, n, rho=0.5, n_weak=k, weak_std=s) for n, k, s in cells], 20, 10)
    print("Three or four weak factors, RMSE\n", np.sqrt((errors**2).mean()).round(2).to_string())


def paper() -> None:
    crossed = [Design(n, n, rho=rho, beta=0.5) for n in (100, 200) for rho in (0.0, 0.5)]
    for cap in (10, 20):
        print(f"beta = 0.5, four strong factors, cap {cap}, exact in %, 100 draws a row")
        print(exact(draws(crossed, 50, cap), ["n_series"]).to_string())
    small = draws([Design(50, 50, inverse_snr=3.0, rho=rho) for rho in (0.0, 0.5)], 300)
    print("N = T = 50, 1/SNR = 3, mean count of 300 draws")
    print((4 + small.drop(columns="warned").groupby("rho").mean()).round(2).to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {"noises": noises, "weak": weak, "paper": paper}
    for name in sys.argv[1:] or parts:
        parts[name]()
