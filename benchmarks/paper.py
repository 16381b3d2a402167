"""The paper's table and figures with pooling="mean", for docs/monte-carlo.md.

The draws are those of `factorscope simulate --pooling mean`. Only the paper's four counts are run.
"""

import sys
from dataclasses import asdict

import numpy as np
import pandas as pd

from factorscope.core._estimators import count_methods, quick_fit
from factorscope.core._runs import PRESETS, Design, printed

DRAWS, DRAWS_OF_LARGE = 100, 30
PEERS = ("bic3", "ed", "er")


def cell(design: Design) -> dict[str, float]:
    rows = []
    for seed in range(DRAWS if design.n_series <= 200 else DRAWS_OF_LARGE):
        components, p, best = quick_fit(design.draw(seed).to_numpy(), 20)
        row = {"b": best.b, "sd": p}
        for cap, suffix in ((20, ""), (8, "_cap8")):
            row |= {name + suffix: count_methods()[name].run(components, cap).p for name in PEERS}
        # ER without the mock eigenvalue that lets it say 0, as the paper may have run it.
        values = components.eigenvalues
        row["er_from1"] = 1 + np.argmax(values[:20] / values[1:21])
        rows.append(row)
    found = pd.DataFrame(rows)
    means = {"mean_p": found["sd"].mean(), "mean_b": found.pop("b").mean()}
    means["paper_p"], means["paper_b"] = printed(design)
    return asdict(design) | means | np.sqrt(((found - design.p) ** 2).mean()).to_dict()


def main() -> None:
    known: dict[Design, dict[str, float]] = {}
    for name, preset in PRESETS.items():
        # The table's other columns do not depend on the pooling.
        designs = preset.designs(
            ("cross", "both") if name == "table" else preset.structures, "mean"
        )
        known |= {design: cell(design) for design in designs if design not in known}
        table = pd.DataFrame([known[design] for design in designs])
        place = ["rho", "beta", preset.panels[0], preset.x[0]]
        shown = table.set_index(place).loc[:, "mean_p":]
        print(f"\n{name}: means, then RMSE\n{shown.round(3).to_string()}", flush=True)
        if len(sys.argv) > 1:
            shown.to_csv(f"{sys.argv[1]}/{name}.csv")


if __name__ == "__main__":
    main()
