"""`forecast_covariance` walked forward, judged by skfolio's `covariance_forecast_evaluation`.

python benchmarks/forecast.py FILE...    calibration and QLIKE on each file, at several N/T
python benchmarks/forecast.py            the same on a simulated market, and the speed
"""

import sys
import time
import timeit
import warnings

import numpy as np
import pandas as pd
from markets import Market, draw
from skfolio.model_selection import covariance_forecast_evaluation
from skfolio.moments import BaseCovariance, EWCovariance, RegimeAdjustedEWCovariance
from threadpoolctl import threadpool_limits

import factorscope as fs
from factorscope.core._covariance import least_variance
from factorscope.core._runs import usual_walk

BOOKS = 20
# Every how-manyth series, and the window.
WIDE, NARROW = [(34, 252), (8, 504), (4, 252), (2, 126)], [(6, 252), (1, 504), (1, 252), (1, 126)]
MONTHLY = [(5, 60), (1, 120)]


class Ours(BaseCovariance):
    def __init__(self, horizon: int = 21) -> None:
        self.horizon = horizon

    def fit(self, X: np.ndarray, y: None = None) -> "Ours":
        self.n_features_in_ = X.shape[1]
        self.covariance_ = fs.forecast_covariance(np.asarray(X), self.horizon)
        MADE.append((np.asarray(X), self.covariance_))
        return self


# skfolio keeps no matrices, and the minimum-variance figures need them.
MADE: list[tuple[np.ndarray, np.ndarray]] = []


def judged(values: np.ndarray, window: int, horizon: int) -> dict[str, float]:
    n = values.shape[1]
    books = np.r_[np.ones((1, n)), np.random.default_rng(0).standard_normal((BOOKS, n))]
    life = 40 if horizon > 5 else 12
    estimators = {
        "ours": Ours(horizon),
        "decaying": EWCovariance(half_life=life / 2, nearest=False),
        "regime": RegimeAdjustedEWCovariance(
            half_life=life, corr_half_life=250, min_observations=life, nearest=False
        ),
    }
    MADE.clear()
    loss = {
        name: covariance_forecast_evaluation(
            estimator, values, train_size=window, test_size=horizon, portfolio_weights=books
        ).portfolio_variance_qlike_loss.mean(axis=0)
        for name, estimator in estimators.items()
    }
    predicted, realised = [], []
    for i, (rows, matrix) in enumerate(MADE):
        held = np.r_[books, [least_variance(matrix), least_variance(fs.clean_covariance(rows))]]
        predicted.append(np.einsum("kn,kn->k", held @ matrix, held))
        realised.append(np.square(values[window + i * horizon :][:horizon] @ held.T).mean(axis=0))
    ratio, risk = np.sqrt(np.mean(np.divide(realised, predicted), 0)), np.mean(realised, 0) ** 0.5
    found = {"equal": ratio[0], "long-short": ratio[1:-2].mean(), "min-var": ratio[-2]}
    found["min-var risk over clean, %"] = 100 * (risk[-2] / risk[-1] - 1)
    for peer in ("decaying", "regime"):
        gap = loss["ours"] - loss[peer]
        found |= {f"QLIKE less {peer}: equal": gap[0], f"{peer}: long-short": gap[1:].mean()}
    return found


def walked(name: str, returns: pd.DataFrame) -> None:
    # skfolio's judge wants one set of series, so take those that are there nearly throughout.
    returns = returns.loc[:, returns.notna().mean() > 0.7 * returns.notna().mean().max()]
    returns = returns.dropna(axis=1) if returns.notna().all().sum() > 20 else returns.dropna()
    horizon = 3 if usual_walk(returns.index)[0] == 120 else 21
    shapes = MONTHLY if horizon == 3 else WIDE if returns.shape[1] > 200 else NARROW
    table = {}
    for every, window in shapes:
        if (values := returns.to_numpy()[:, ::every]).shape[1] > 1:
            table[f"{values.shape[1]} x {window}"] = judged(values, window, horizon)
    print(f"{name}: realised over predicted risk, and more", flush=True)
    print(pd.DataFrame(table).round(3).to_string(), flush=True)


def speed() -> None:
    def seconds(work: object) -> float:
        return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3))

    for n, t in [(20, 252), (100, 252), (400, 378), (400, 2000), (2000, 378)]:
        rows = draw(Market(), n, t, np.random.default_rng(0))[0]
        ours, clean = (
            seconds(lambda f=f, rows=rows: f(rows))
            for f in (fs.forecast_covariance, fs.clean_covariance)
        )
        print(f"{n} x {t}: a forecast costs {ours / clean:.2f} times clean_covariance")
    rows, rng = draw(Market(), 400, 1500, np.random.default_rng(0))[0], np.random.default_rng(1)

    def answer() -> None:
        fs.portfolio_risk(rows, rng.dirichlet(np.ones(400)), window=378).summary()

    first, again = timeit.timeit(answer, timer=time.process_time, number=1), seconds(answer)
    print(f"400 series: new weights take {again:.2f} s, {again / first:.1%} of the first answer")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for path in sys.argv[1:]:
            walked(path, fs.read_panel(path).returns)
        if not sys.argv[1:]:
            speed()
            walked("Simulated", pd.DataFrame(draw(Market(), 60, 2500, np.random.default_rng(1))[0]))
