"""The minimum-variance risk of each covariance estimator, against the best published one.

python benchmarks/covariance.py             simulated markets, where the default was chosen
python benchmarks/covariance.py --mixed     bonds, funds and series that jump, beside shares
python benchmarks/covariance.py --speed     its time and memory at 2,000 series
python benchmarks/covariance.py FILE...     a walk forward through each file, at several N/T
"""

import sys
import time
import timeit
import tracemalloc
import warnings
from functools import partial

import numpy as np
import pandas as pd
from markets import HOLD, KINDS, MIXES, Market, draw, draw_mix
from threadpoolctl import threadpool_limits

from factorscope.core import clean_covariance, read_panel
from factorscope.core._covariance import least_variance, linear_shrinkage, nonlinear_shrinkage
from factorscope.core._runs import risk_margin, tradable

SHAPES = [(40, 250), (100, 250), (200, 378), (160, 80)]
DRAWS = 12
MIXED_SHAPES = [(2, 1000), (4, 40), (6, 250), (14, 60), (14, 1000), (40, 40), (40, 400), (60, 120)]
MIXED_SHAPES += [(200, 50), (200, 1000), (2000, 500)]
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


def mixed() -> None:
    """Unlike holdings, against the better of the sample matrix and nonlinear shrinkage."""
    risks, errors = {}, {}
    for i, (name, mix) in enumerate(MIXES.items()):
        for n, t in MIXED_SHAPES:
            logs, worst = [], []
            for rng in np.random.default_rng([1000, i, n, t]).spawn(min(max(600 // n, 1), 30)):
                rows, truth, gaussian = draw_mix(mix, n, t, rng)
                matrices = [clean_covariance(rows), clean_covariance(rows, "nonlinear")]
                weights = map(least_variance, [*matrices, np.cov(rows.T)])
                logs.append([np.log(w @ truth @ w) / 2 for w in weights])
                worst.append(np.abs(np.sqrt(np.diag(matrices[0]) / np.diag(truth)) - 1)[gaussian])
            ours, *peers = np.exp(np.mean(logs, axis=0))
            risks[name, f"{n} x {t}"] = ours / min(peers) - 1
            if t >= 400:
                errors[name, f"{n} x {t}"] = np.max(worst)
    for title, table in [
        ("Minimum-variance risk over the better of sample and nonlinear, in %", risks),
        ("The worst error in any Gaussian series' risk, in %", errors),
    ]:
        print(title, (100 * pd.Series(table)).unstack(sort=False).round(1).to_string(), sep="\n")


def speed() -> None:
    rows = draw(Market(), 2000, 378, np.random.default_rng(0))[0]

    def seconds(method: str) -> float:
        return min(
            timeit.repeat(
                lambda: clean_covariance(rows, method), timer=time.process_time, number=1, repeat=3
            )
        )

    print(f"2,000 series x 378 rows: {seconds('blend') / seconds('nonlinear'):.1f} times nonlinear")
    tracemalloc.start()
    matrix = clean_covariance(rows)
    print(f"Memory: {tracemalloc.get_traced_memory()[1] / matrix.nbytes:.1f} times the matrix")
    tracemalloc.stop()


def walked(path: str) -> None:
    returns = read_panel(path).returns.to_numpy()
    print(f"{path}: realised risk in % a year, refitted every {HOLD} rows")
    for every, window in WIDE if returns.shape[1] > 200 else NARROW:
        values, days, sizes = returns[:, ::every], [], []
        for end in range(window, len(values), HOLD):
            usable = tradable(values[end - window : end])[1]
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
            {"--speed": speed, "--mixed": mixed}.get(name, partial(walked, name))()
        if not sys.argv[1:]:
            simulated()
