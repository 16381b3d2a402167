"""Which count holds up on real returns, for docs/findings.md, and what `assess` costs."""

import time
import warnings

import numpy as np
import pandas as pd
from common import DATA, stocks
from threadpoolctl import threadpool_limits

from factorscope.core import assess, read_panel

WINDOW, STEP = 378, 63


def windows(name: str, returns: pd.DataFrame) -> None:
    ends = range(len(returns), WINDOW - 1, -STEP)
    found = [assess(returns.iloc[end - WINDOW : end].dropna(axis=1)) for end in ends]
    counts = pd.DataFrame([seen.counts["count"] for seen in found])
    lost = 100 * pd.DataFrame([seen.counts["gives_up"] for seen in found])
    table = {"lowest": counts.min(), "median": counts.median(), "highest": counts.max()}
    table |= {"step": counts.diff().abs().mean(), "gives up": lost.mean(), "at worst": lost.max()}
    print(f"\n{name}: {len(found)} windows of {WINDOW} rows, {STEP} apart")
    print(pd.DataFrame(table).round(1).to_string())
    for method in ("er_demeaned", "gr_demeaned"):
        pairs = zip(found, counts[method], strict=True)
        loss = [100 * (seen.curve.max() - seen.curve[count + 1]) for seen, count in pairs]
        above = (counts[method] > 1).sum()
        print(f"{method}: above 1 in {above}. With one more it gives up {np.mean(loss):.1f}")
    each = pd.DataFrame(
        {
            "series": seen.n_series,
            "best R2": seen.curve.max(),
            "one factor": seen.curve[1],
            "dominant": seen.dominant,
            "useful": seen.useful,
            "range from": seen.useful_range[0],
            "range to": seen.useful_range[1],
            "inside": seen.useful_range[0] <= seen.p <= seen.useful_range[1],
            "too many": seen.p > seen.useful_range[1],
            "holds up": seen.holds_up,
            "premise fails": any("premise" in note for note in seen.notes),
        }
        for seen in found
    ).astype(float)
    print(each.agg(["min", "median", "max", "sum"]).T.round(3).to_string())
    print("Mean step of the range's start", round(each["range from"].diff().abs().mean(), 1))
    whole = assess(returns.dropna(axis=1))
    print(f"All rows, {whole.n_series} series\n{whole}")


def cost(returns: pd.DataFrame) -> None:
    """In CPU time, with U measured between the calls."""
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((378, 378)))
    ratios = []
    with threadpool_limits(1):
        for end in range(len(returns), WINDOW - 1, -300):
            start = time.process_time()
            assess(returns.iloc[end - WINDOW : end, :378])
            middle = time.process_time()
            for _ in range(10):
                np.linalg.eigvalsh(matrix)
            ratios.append(10 * (middle - start) / (time.process_time() - middle))
    print("assess at 378 x 378, in U: lowest, median, highest", np.quantile(ratios, [0, 0.5, 1]))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    cost(stocks())
    windows("S&P 500", stocks())
    if (ftse := DATA / "ftse100_2000_2015.csv.gz").exists():
        windows("FTSE 100", read_panel(ftse).returns)
