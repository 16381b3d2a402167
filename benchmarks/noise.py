"""Which noise model fits real returns, and which counts right under the paper's generator."""

import warnings

import pandas as pd
from common import stocks
from joblib import Parallel, delayed

from factorscope.core import compare_noise_models, simulate_panel

DRAWS = 30


def compared(panel: pd.DataFrame) -> pd.DataFrame:
    warnings.simplefilter("ignore")
    return compare_noise_models(panel).assign(best=lambda t: t["score"] == t["score"].min())


def summary(panels: list[pd.DataFrame], **more) -> str:
    tables = pd.concat(Parallel(-1)(delayed(compared)(panel) for panel in panels))
    medians = {name: (name, "median") for name in ("p", "b", "value", "divergence", "score")}
    return tables.groupby("noise").agg(**medians, best=("best", "sum"), **more).round(5).to_string()


def main() -> None:
    returns = stocks()
    windows = [returns.iloc[end - 378 : end] for end in range(378, len(returns), 378)]
    print(f"Medians over {len(windows)} windows of 378 rows that do not overlap")
    print(summary(windows), flush=True)
    for n in (100, 200):
        for rho in (0.0, 0.5):
            panels = [simulate_panel(n, n, rho=rho, beta=0.5, seed=10**6 + i) for i in range(DRAWS)]
            print(f"\nN = T = {n}, rho = {rho}, beta = 0.5, 1/SNR = 0.25, {DRAWS} draws")
            print(summary(panels, four=("p", lambda p: (p == 4).sum())), flush=True)


if __name__ == "__main__":
    main()
