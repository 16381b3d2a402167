"""The minimum-variance risk of each covariance estimator, against the best published one.

python benchmarks/covariance.py             simulated markets, where the default was chosen
python benchmarks/covariance.py FILE...     a walk forward through each file, at several N/T
"""

import sys
import warnings

import numpy as np
import pandas as pd
from markets import HOLD, KINDS, draw
from threadpoolctl import threadpool_limits

from factorscope.core import clean_covariance, read_panel
from factorscope.core._covariance import least_variance, linear_shrinkage, nonlinear_shrinkage
from factorscope.core._runs import risk_margin, tradable

SHAPES = [(40, 250), (100, 250), (200, 378), (160, 80)]
DRAWS = 12
# Every how-manyth series, and the window.
WIDE = [(8, 504), (4, 252), (2, 378), (1, 504), (1, 378), (1, 252), (2, 63)]
NARROW = [(1, 504), (1, 252), (1, 126), (1, 63)]
PEERS = ["LW", "LW corr", "QIS", "QIS corr"]


def portfolios(rows: np.ndarray) -> pd.DataFrame:
    centred, scale = rows - rows.mean(axis=0), rows.std(axis=0)
    matrices = {
        "LW": linear_shrinkage(centred),
        "LW corr": linear_shrinkage(centred / scale) * np.outer(scale, scale),
        "QIS": nonlinear_shrinkage(centred),
        "QIS corr": clean_covariance(rows, "nonlinear"),
        **{method: clean_covariance(rows, method) for method in ("clip", "factor", "blend")},
    }
    return pd.DataFrame({name: least_variance(matrix) for name, matrix in matrices.items()})


def simulated() -> None:
    print(f"The default's true risk over the best peer's, in %, on {DRAWS} draws a cell")
    table = pd.DataFrame(np.nan, list(KINDS), [f"{n} x {t}" for n, t in SHAPES])
    for i, kind in enumerate(KINDS.values()):
        for j, shape in enumerate(SHAPES):
            logs = []
            # These seeds were not among those on which the default was chosen.
            for rng in np.random.default_rng([1000, i, j]).spawn(DRAWS):
                rows, truth = draw(kind, *shape, rng)
                weights = portfolios(rows)
                logs.append(np.log((weights * (truth @ weights.to_numpy())).sum()) / 2)
            risk = np.exp(pd.DataFrame(logs).mean())
            table.iloc[i, j] = 100 * (risk["blend"] / risk[PEERS].min() - 1)
    print(table.round(1).to_string())


def walked(path: str) -> None:
    returns = read_panel(path).returns.to_numpy()
    print(f"{path}: realised risk in % a year, refitted every {HOLD} rows")
    for every, window in WIDE if returns.shape[1] > 200 else NARROW:
        values, days, sizes = returns[:, ::every], [], []
        for end in range(window, len(values), HOLD):
            usable = tradable(values[end - window : end])
            weights = portfolios(values[end - window : end, usable])
            days.append(np.nan_to_num(values[end : end + HOLD, usable]) @ weights)
            sizes.append(usable.sum())
        earned = pd.concat(days)
        risk = 100 * np.sqrt(252) * earned.std()
        best = risk[PEERS].idxmin()
        ratio, margin = risk["blend"] / risk[best], risk_margin(earned[["blend"]], earned[best])
        print(
            f"{np.median(sizes):.0f} x {window}:",
            *(f"{name} {value:.2f}," for name, value in risk.items()),
            f"blend over {best} {100 * (ratio - 1):+.1f}% ± {100 * ratio * margin.iloc[0]:.1f}",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for name in sys.argv[1:]:
            walked(name)
        if not sys.argv[1:]:
            simulated()
