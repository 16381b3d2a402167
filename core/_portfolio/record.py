"""Earlier forecasts of the covariance, against which any portfolio can then be checked."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import Floats
from factorscope.core._covariance import forecast_of, unit_diagonal
from factorscope.core._panels import Panel
from factorscope.core._runs import MovingWindows, Row, Runner, packed, unpacked

# Part of the cache key. Raise it whenever a change can alter a forecast.
_VERSION = 4
_SHORTEST, _LONGEST = 20, 504
# Series times forecasts, so that a wide panel's history takes seconds and tens of megabytes.
_BUDGET, _FEWEST, _MOST = 8_000, 24, 120
# The part of a portfolio that an earlier forecast may lack, so that one new listing keeps a record.
_NEGLIGIBLE = 0.1


class Record(NamedTuple):
    """A portfolio's earlier forecasts, and the series that some of them lack.

    For that, `omitted` forecasts are not in the table, and `partial` ones are for the rest of it.
    """

    table: pd.DataFrame
    omitted: int
    partial: int
    lacking: pd.Index


class ForecastRun:
    """A forecast every `horizon` rows, back from the panel's end. None depends on any weights.

    Args:
        panel: Oldest row first, gaps allowed.
        window: The rows that each forecast sees. At most 504, and half of the panel.
        gaps: With "use", a series stays in a window in which it has gaps.
    """

    def __init__(self, panel: Panel, window: int, horizon: int, gaps: str) -> None:
        n_obs, n_series = panel.values.shape
        window = max(min(window, _LONGEST, n_obs // 2), _SHORTEST)
        count = min(max(_BUDGET // n_series, _FEWEST), _MOST)
        needed = slice(-min(window + count * horizon, n_obs), None)
        panel = Panel(panel.values[needed].copy(), panel.index[needed], panel.columns)
        ends = range(len(panel.values) - 1 - horizon, window - 2, -horizon)
        self._windows = MovingWindows(panel, window, ends, gaps)
        self.horizon, self.total = horizon, len(ends)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, the latest forecast first."""
        key = f"forecast{_VERSION}:{self._windows.gaps}"
        return self._windows.measured(runner, key, _forecast, self.horizon, chunk=4, placed=True)

    def record(self, done: Mapping[int, Row], weights: Floats, alone: Floats) -> Record:
        """A portfolio's `predicted` and `realised` deviation, by the last row that was seen.

        A return that is missing counts as 0. `alone` is each position's risk by itself, today.
        """
        panel, held = self._windows.panel, np.flatnonzero(weights)
        found, partial, lacking = {}, 0, np.zeros(len(weights), bool)
        for end, row in self._windows.by_end(done).items():
            # A window that gave no forecast lacks every series.
            absent = np.intersect1d(held, row.get("left_out", held)).astype(int)
            lacking[absent] = True
            if alone[absent].sum() > _NEGLIGIBLE * alone.sum():
                continue
            kept, partial = np.setdiff1d(held, absent), partial + bool(absent.size)
            sized = np.delete(weights, row["left_out"]) * row["deviations"]
            pairs = np.zeros((len(sized), len(sized)))
            pairs[np.tri(len(sized), k=-1, dtype=bool)] = unpacked(row["correlations"], "<f4")
            ahead = panel.values[end + 1 : end + 1 + self.horizon, kept]
            earned = np.where(np.isfinite(ahead), ahead, 0.0) @ weights[kept]
            # Seven digits are stored, which a perfect hedge may round to below nothing.
            variance = max(sized @ sized + 2 * sized @ pairs @ sized, 1e-8 * sized @ sized)
            found[end] = variance, np.square(earned).mean()
        values = np.sqrt(np.reshape(list(found.values()), (-1, 2)))
        table = pd.DataFrame(values, panel.index[list(found)], ["predicted", "realised"])
        return Record(table, len(done) - len(found), partial, panel.columns[lacking])


def _forecast(values: Floats, horizon: int) -> Row:
    matrix = forecast_of(Panel(values, *map(pd.RangeIndex, values.shape)), horizon)
    pairs = unit_diagonal(matrix)[np.tri(len(matrix), k=-1, dtype=bool)]
    return {"deviations": np.sqrt(np.diag(matrix)).tolist(), "correlations": packed(pairs, "<f4")}
