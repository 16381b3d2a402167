"""Fitting through gaps, beside the usual ways round them.

FILE, if given, holds the stocks. PART, DRAWS and SEED in the environment choose less to run.
"""

import os
import time
import tracemalloc
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from common import stocks
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import factorscope as fs
from factorscope.core._simulation import NOISES

PATTERNS = ("random", "late", "halts", "holidays")
N, T, P = 100, 200, 4


def holes(pattern: str, shape: tuple[int, int], share: float, seed: int) -> NDArray[np.bool_]:
    """A mask with about `share` of its cells True."""
    rng, (t, n) = np.random.default_rng([seed, 7]), shape
    rows = np.arange(t)[:, None]
    if pattern == "random":
        return rng.random(shape) < share
    if pattern == "late":
        # Two thirds of the series start late or end early.
        lost = rng.uniform(0, 1, n) * (rng.random(n) < 2 / 3)
        lost = np.minimum(lost * share / lost.mean(), 0.84) * t
        return np.where(rng.random(n) < 0.7, rows < lost, rows >= t - lost)
    if pattern == "halts":
        length = int(share * t / 3)
        starts = np.sort(rng.integers(t - 3 * length, size=(3, n)), axis=0)
        starts += length * np.arange(3)[:, None]
        return np.any([(rows >= start) & (rows < start + length) for start in starts], axis=0)
    return (rng.random((t, 4)) < share)[:, np.arange(n) * 4 // n]


def with_em(holed: pd.DataFrame) -> pd.DataFrame:
    """Filled by statsmodels, which is told the true number of factors."""
    from statsmodels.multivariate.pca import PCA

    rows = holed.loc[holed.count(axis=1) > P]
    common = PCA(rows, ncomp=P, missing="fill-em", tol_em=1e-4, max_em_iter=30).projection
    return rows.fillna(common)


def fitted(returns: pd.DataFrame, gaps: str = "refuse") -> tuple[float, float]:
    try:
        result = fs.fit(returns, gaps=gaps)
    except fs.InputError:
        return np.nan, np.nan
    return result.p, result.b


def simulated(seeds: range) -> pd.DataFrame:
    rows = []
    designs = {f"AR(1) {rho}": {"rho": rho} for rho in (0.0, 0.5)}
    designs["AR(1) 0.5, 1/SNR 2"] = {"rho": 0.5, "inverse_snr": 2}
    designs |= {noise: {"noise": noise} for noise in NOISES if noise != "gaussian"}
    for name, design in designs.items():
        for seed in seeds:
            whole = fs.simulate_panel(N, T, p=P, seed=seed, **design)
            found = {("whole", ""): fitted(whole)}
            for pattern in PATTERNS:
                holed = whole.mask(holes(pattern, whole.shape, 0.3, seed))
                found["use", pattern] = fitted(holed, "use")
                if name == "AR(1) 0.5":
                    found["drop", pattern] = fitted(holed.dropna(axis=1))
                    found["zeros", pattern] = fitted(holed.fillna(0))
                    found["EM", pattern] = fitted(with_em(holed))
            b = design.get("rho", found["whole", ""][1])
            rows += [(name, *key, p == P, (x - b) ** 2) for key, (p, x) in found.items()]
    table = pd.DataFrame(rows, columns=["noise", "way", "holes", "exact", "b RMSE"])
    means = table.groupby(["noise", "way", "holes"], sort=False).mean()
    return means.assign(**{"b RMSE": means["b RMSE"] ** 0.5}).unstack(["holes"], sort=False)


def noise(seeds: range) -> pd.DataFrame:
    rows = []
    for seed in seeds:
        whole = fs.simulate_panel(N, T, p=0, rho=0.5 * (seed % 2), seed=seed)
        for pattern in ("none", *PATTERNS):
            cut = whole if pattern == "none" else whole.mask(holes(pattern, (T, N), 0.3, seed))
            seen = fs.assess(cut, gaps="use")
            rows.append((pattern, seen.p > 0, seen.useful > 0, seen.curve.max()))
    table = pd.DataFrame(rows, columns=["holes", "p̂ > 0", "useful > 0", "highest R²"])
    return table.groupby("holes").agg({"p̂ > 0": "mean", "useful > 0": "mean", "highest R²": "max"})


def real(seeds: range) -> pd.DataFrame:
    returns, rows = stocks(), []
    for seed in seeds:
        first = np.random.default_rng(seed).integers(len(returns) - 378)
        whole = returns.iloc[first : first + 378]
        seen, b = fs.assess(whole, 20), fs.fit(whole).b
        masks = {pattern: holes(pattern, whole.shape, 0.2, seed) for pattern in PATTERNS}
        masks["losses"] = (whole < whole.quantile(0.1)).to_numpy()
        for pattern, mask in masks.items():
            found = fs.fit(whole.mask(mask), gaps="use")
            lost = seen.curve[seen.p] - seen.curve[min(found.p, seen.curve.index[-1])]
            (few, many), (low, high) = found.gaps.p_range, found.gaps.b_range
            beyond = max(few - seen.p, seen.p - many, 0), max(low - b, b - high, 0)
            moves = found.p - seen.p, abs(found.p - seen.p), found.b - b
            rows.append((pattern, *moves, lost, *beyond))
    columns = ["holes", "p̂ moves", "size", "b̂ moves", "R² lost", "p̂ past range", "b̂ past range"]
    return pd.DataFrame(rows, columns=columns).groupby("holes", sort=False).mean()


def losses(seeds: range) -> pd.DataFrame:
    """Gaps that depend on the missing value: each series lacks its worst tenth."""
    rows = []
    for seed in seeds:
        whole = fs.simulate_panel(N, T, p=P, rho=0.5, seed=seed)
        holed = whole.mask(whole < whole.quantile(0.1))
        risk = np.sqrt(np.diag(fs.clean_covariance(holed, gaps="use"))) / whole.std()
        p, b = fitted(holed, "use")
        rows.append((p == P, b - 0.5, risk.mean()))
    return pd.DataFrame(rows, columns=["exact", "b̂ − b", "risk / whole"]).mean().to_frame().T


def covariance(seeds: range) -> pd.DataFrame:
    """Real stocks, of which a third start in 2010 and so miss the crisis."""
    returns, rows = stocks().loc["2007":"2013"], []
    for n in (3, 10, 30, 100, 300):
        for seed in seeds:
            whole = returns.sample(n, axis=1, random_state=seed)
            holed, late = whole.copy(), slice(n // 3)
            holed.iloc[: len(whole.loc[:"2009"]), late] = np.nan
            full = fs.clean_covariance(whole).to_numpy()
            for way, matrix in {
                "use": fs.clean_covariance(holed, gaps="use").to_numpy(),
                "shared rows": fs.clean_covariance(holed.dropna()).to_numpy(),
            }.items():
                risk = np.sqrt(np.diag(matrix) / np.diag(full))[late].mean()
                held, best = (np.linalg.solve(m, np.ones(n)) for m in (matrix, full))
                excess = np.sqrt(held @ full @ held * best.sum()) / held.sum()
                rows.append((n, way, risk, excess))
    columns = ["N", "way", "late risk / whole", "least variance / whole"]
    return pd.DataFrame(rows, columns=columns).groupby(["N", "way"]).mean()


def speed(seeds: range) -> pd.DataFrame:
    def seconds(work: Callable[..., object], *arguments: object) -> float:
        times = []
        for _ in range(4):
            start = time.process_time()
            work(*arguments)
            times.append(time.process_time() - start)
        return min(times)

    shapes = [(378, 378), (378, 3780), (3780, 378)]
    panels = {f"{t} x {n}": fs.simulate_panel(n, t, rho=0.3, seed=seeds[0]) for n, t in shapes}
    rows = {}
    for name, whole in (panels | {"stocks": stocks().iloc[1000:1378, :378]}).items():
        holed = whole.mask(holes("random", whole.shape, 0.2, seeds[0]))
        ratio = seconds(fitted, holed, "use") / seconds(fitted, whole)
        tracemalloc.start()
        fitted(holed, "use")
        rows[name] = ratio, tracemalloc.get_traced_memory()[1] / whole.to_numpy().nbytes
        tracemalloc.stop()
    return pd.DataFrame(rows, ["time / whole fit", "memory / panel"]).T


if __name__ == "__main__":
    parts = {part.__name__: part for part in (simulated, noise, real, losses, covariance, speed)}
    count, first = int(os.environ.get("DRAWS", 40)), int(os.environ.get("SEED", 1000))
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for name in os.environ.get("PART", " ".join(parts)).split():
            print(parts[name](range(first, first + count)).round(3).to_string(), flush=True)
