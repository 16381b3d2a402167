"""Every noise model on one panel."""

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, whole_number
from factorscope.core._estimators import warn
from factorscope.core._laws import noise_models
from factorscope.core._panels import Returns, as_panel
from factorscope.core._runs.runner import Call, Row, Runner
from factorscope.core._window import Window


def compare_noise_models(returns: Returns, max_factors: int = 20) -> pd.DataFrame:
    """Fit every noise model. One row each, the lowest score (divergence + charge·p) first."""
    window = Window(returns)
    run = ComparisonRun(window.panel.values, max_factors)
    table = run.table({i: row for rows in run.compute(Runner()) for i, row in rows.items()})
    warn(window.count("sd", max_factors).doubts)
    return table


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
