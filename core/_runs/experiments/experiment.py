"""Many draws from many designs, and their means and errors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, astuple

import numpy as np
import pandas as pd

from factorscope.core._base import whole_number
from factorscope.core._estimators import count_methods
from factorscope.core._runs.experiments.design import Design, estimate_draws
from factorscope.core._runs.experiments.paper import printed
from factorscope.core._runs.runner import Call, Row, Runner

MAX_DRAWS = 100_000
_CHUNK = 16
# Raise it when a count or a noise changes, so that cached draws are made again.
_VERSION = 3


class ExperimentRun:
    """Draws taken round by round, so that every cell fills in at the same pace.

    Draw i of every cell has the seed `seed`·100,000 + i.
    """

    def __init__(
        self, designs: Sequence[Design], draws: int, seed: int = 0, max_factors: int = 20
    ) -> None:
        self._designs = list(designs)
        self._first_seed = whole_number("seed", seed, 0) * MAX_DRAWS
        self._max_factors = whole_number("max_factors", max_factors, 0)
        self.total = whole_number("draws", draws, 1, MAX_DRAWS) * len(self._designs)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        count = len(self._designs)
        names = [
            ",".join(map(str, (*astuple(design), *count_methods()))) for design in self._designs
        ]
        keys = [
            f"draw{_VERSION}:{names[i % count]}:{self._max_factors}:{self._first_seed + i // count}"
            for i in range(self.total)
        ]

        def call_for(items: list[int]) -> Call:
            draws = [(self._designs[i % count], self._first_seed + i // count) for i in items]
            return estimate_draws, (draws, self._max_factors)

        return runner.run(keys, call_for, _CHUNK)

    def table(self, done: Mapping[int, Row]) -> pd.DataFrame:
        """One row for each design and method, with standard errors in the `_se` columns.

        `mean_b` is b̂ for the spectral distance, and the signed autocorrelation for the edge test.
        """
        order, methods = sorted(done), list(count_methods())
        draws = pd.DataFrame([done[i] for i in order], columns=[*methods, "b", "edge_lag1"])
        values, cells = draws.to_numpy(float), np.array(order, int) % len(self._designs)
        rows = []
        for cell in np.unique(cells):
            design, found = self._designs[cell], values[cells == cell]
            counts = found[:, : len(methods)]
            mean, mean_se = _mean(found)
            square, square_se = _mean((counts - design.p) ** 2)
            rmse = np.sqrt(square)
            setting = asdict(design) | {"draws": len(found)}
            for j, method in enumerate(methods):
                row = {"method": method, "mean_p": mean[j], "mean_p_se": mean_se[j]}
                row |= {"rmse": rmse[j], "rmse_se": square_se[j] / (2 * rmse[j] or 1)}
                row["exact"] = (counts[:, j] == design.p).mean()
                if place := {"sd": -2, "edge": -1}.get(method):
                    row |= {"mean_b": mean[place], "mean_b_se": mean_se[place]}
                if method == "sd":
                    row["paper_p"], row["paper_b"] = printed(design)
                rows.append(setting | row)
        columns = ["draws", "method", "mean_p", "mean_p_se", "rmse", "rmse_se", "exact"]
        columns += ["mean_b", "mean_b_se", "paper_p", "paper_b"]
        # The paper's settings keep their places, for programs that read the columns by position.
        names = list(asdict(Design()))
        later = names.index("decay")
        return pd.DataFrame(rows, columns=[*names[:later], *columns, *names[later:]])


def _mean(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Column means and their standard errors, which one draw leaves unknown."""
    if len(values) < 2:
        return values[0], np.full(values.shape[1], np.nan)
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))
