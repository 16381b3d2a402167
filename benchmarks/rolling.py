"""Speed, agreement and memory of `rolling` at N = T = 378, beside an exhaustive baseline.

It takes 100 windows from each of six stretches of the years, or with --all every window.
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd
from common import seconds, stocks, unit
from fit import best_p
from threadpoolctl import threadpool_limits

from factorscope.core import fit, rolling, simulate_panel

WINDOW = 378


def exhaustive(values: np.ndarray) -> list[np.ndarray]:
    """Every p's residual spectrum in plain NumPy. It is spared the comparison with the laws."""
    z = (values - values.mean(axis=0)) / values.std(axis=0)
    matrix = z.T @ z / len(z)
    sizes, vectors = np.linalg.eigh(matrix)
    spectra = [sizes]
    for p in range(1, 21):
        matrix = matrix - sizes[-p] * np.outer(vectors[:, -p], vectors[:, -p])
        scale = np.sqrt(np.diag(matrix))
        spectra.append(np.linalg.eigvalsh(matrix / np.outer(scale, scale)))
    return spectra


def peak(work) -> float:
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def main() -> None:
    warnings.simplefilter("ignore")
    returns = stocks().iloc[:, :WINDOW]
    windows = [returns.to_numpy()[end - WINDOW : end] for end in range(WINDOW, len(returns) + 1)]
    stretches = np.array_split(np.arange(len(windows)), 6)
    stretches = [
        ends if "--all" in sys.argv else ends[len(ends) // 2 :][:100] for ends in stretches
    ]
    tables, times, units = {1: [], 2: []}, {1: 0.0, 2: 0.0}, []
    with threadpool_limits(1):
        # In turns over six stretches, so that a machine whose speed drifts treats all alike.
        plain = 0.0
        for ends in stretches:
            units.append(unit())
            plain += np.mean([seconds(lambda i=i: exhaustive(windows[i])) for i in ends[::100]]) / 6
            for jobs in times:
                start = time.perf_counter()
                tables[jobs].append(rolling(returns.iloc[ends[0] : ends[-1] + WINDOW], n_jobs=jobs))
                times[jobs] += time.perf_counter() - start
        u, one, two = np.mean(units), pd.concat(tables[1]), pd.concat(tables[2])
        print(f"U = {1000 * u:.2f} ms, {len(one):,} windows")
        print(f"exhaustive NumPy    {plain / u:5.1f} U a window")
        print(f"rolling, one core   {times[1] / len(one) / u:5.1f} U a window, {times[1]:.0f} s")
        print(f"rolling, two cores  {times[1] / times[2]:5.2f} times faster, with their start")
        print(f"same table from both: {one.equals(two)}")

        exact = [best_p(pd.DataFrame(windows[i])) for i in np.concatenate(stretches)[::3]]
        same = one["p"].iloc[::3] == exact
        print(f"same p as trying every p in {same.sum():,} of {len(same):,} windows, every third")

        few, many = (peak(lambda step=step: rolling(returns, step=step)) for step in (100, 10))
        print(f"peak memory for ten times the windows: {many / few:.2f} times")
        usual, large = (simulate_panel(n, n, rho=0.5) for n in (WINDOW, 1196))
        for name, panel in (("378 x 378", usual), ("1,196 x 1,196", large)):
            taken = seconds(lambda panel=panel: fit(panel))
            size = peak(lambda panel=panel: fit(panel)) / panel.to_numpy().nbytes
            print(f"one fit, {name}: {taken / u:.0f} U, {taken:.2f} s, {size:.1f} times its bytes")


if __name__ == "__main__":
    main()
