"""Every noise model on one panel."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, TableResult, whole_number
from factorscope.core._estimators import warn
from factorscope.core._laws import noise_models
from factorscope.core._panels import Returns, as_panel
from factorscope.core._runs.runner import Call, Row, Runner, run_to_end
from factorscope.core._window import Window


def compare_noise_models(returns: Returns, max_factors: int = 20) -> pd.DataFrame:
    """Fit every model of the noise, to see which explains the residual spectrum best.

    Args:
        returns: (T, N), one row a date and one column a series, with no gaps.
        max_factors: The largest p to try.

    Returns:
        A row for each `noise` of `fit`, the best first: `p`, `b`, the model's other `parameter` and
        its `value`, the `divergence`, and the `score`, which adds a charge for each factor. It is a
        plain DataFrame, with the `summary()`, `warnings` and `plot()` of a `Result`.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(50, 60, p=2, rho=0.5, seed=1)
        >>> table = fs.compare_noise_models(returns, max_factors=3)
        >>> len(table), int(table.loc["ar1", "p"])
        (6, 2)
    """
    window = Window(returns)
    run = ComparisonRun(window.panel.values, max_factors)
    table = run.table(run_to_end(run)[0])
    doubts = tuple(window.count("sd", max_factors).doubts)
    warn(doubts)
    return NoiseRanking(table, doubts).attached()


class NoiseRanking(TableResult):
    keeps_pandas_plot = True

    def _sections(self) -> list[str | pd.DataFrame]:
        rows = [
            (row.Index, row.p, f"{row.b:.3f}", f"{row.score:.5f}")
            for row in self.table.sort_values("score", kind="stable").itertuples()
        ]
        name, p, b, _ = rows[0]
        return [
            f"Of {len(rows)} noise models, {name} has the lowest score, with p̂ = {p} and b̂ = {b}.",
            pd.DataFrame(rows, columns=["Noise", "p̂", "b̂", "Score"]),
        ]


class ComparisonRun:
    """Each noise model on the rows of a `Window`, through their gaps if they have any."""

    def __init__(self, returns: Returns, max_factors: int) -> None:
        self._values = as_panel(returns).values
        self._max_factors = whole_number("max_factors", max_factors, 0)
        self._names = list(noise_models())
        self.total = len(self._names)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        content = f"{self._values.shape}:{hashlib.sha256(self._values.data).hexdigest()[:32]}"
        keys = [f"noise:{name}:{self._max_factors}:{content}" for name in self._names]

        def call_for(items: list[int]) -> Call:
            return _fit_models, (self._values, [self._names[i] for i in items], self._max_factors)

        return runner.run(keys, call_for, 1)

    def table(self, done: Mapping[int, Row]) -> pd.DataFrame:
        order = sorted(done)
        names = pd.Index([self._names[i] for i in order], name="noise")
        columns = ["p", "b", "parameter", "value", "divergence", "score"]
        table = pd.DataFrame([done[i] for i in order], names, columns)
        return table.sort_values("score", kind="stable")


def _fit_models(values: Floats, names: list[str], max_factors: int) -> list[Row]:
    window, rows = Window(values, gaps="use"), []
    for name in names:
        result = window.fit(max_factors, name)
        parameter = noise_models()[name].parameter or ""
        rows.append(
            {
                "p": result.p,
                "b": result.b,
                "parameter": parameter,
                "value": result.parameters.get(parameter, np.nan),
                "divergence": result.divergence,
                "score": result.divergence + result.charge * result.p,
            }
        )
    return rows
