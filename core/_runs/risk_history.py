"""Earlier forecasts of the covariance, against which any portfolio can then be checked."""

from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, InputError
from factorscope.core._covariance import forecast_of, unit_diagonal
from factorscope.core._panels import Panel, checked_panel, covered_series, usable_series
from factorscope.core._runs.moving import window_digests
from factorscope.core._runs.runner import Runner
from factorscope.core._runs.workers import Call, Row

# Part of the cache key. Raise it whenever a change can alter a forecast.
_VERSION = 1
_SHORTEST, _LONGEST = 20, 504
# Series times forecasts, so that a wide panel's history takes seconds and tens of megabytes.
_BUDGET, _FEWEST, _MOST = 8_000, 24, 120


class ForecastRun:
    """A forecast every `horizon` rows, back from the panel's end. None depends on any weights.

    Args:
        panel: Oldest row first, gaps allowed.
        window: The rows that each forecast sees. At most 504, and half of the panel.
        gaps: With "use", a series stays in a window in which it has gaps.
    """

    def __init__(self, panel: Panel, window: int, horizon: int, gaps: str = "refuse") -> None:
        n_obs, n_series = panel.values.shape
        self.horizon, self._gaps = horizon, gaps
        self.window = max(min(window, _LONGEST, n_obs // 2), _SHORTEST)
        count = min(max(_BUDGET // n_series, _FEWEST), _MOST)
        needed = slice(-min(self.window + count * horizon, n_obs), None)
        self._panel = Panel(panel.values[needed].copy(), panel.index[needed], panel.columns)
        self._ends = range(len(self._panel.values) - 1 - horizon, self.window - 2, -horizon)
        self.total = len(self._ends)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        """Yield rows by their number, the latest forecast first."""
        values, name = self._panel.values, f"forecast{_VERSION}:{self.horizon}:{self._gaps}"
        keys = [f"{name}:{digest}" for digest in window_digests(values, self._ends, self.window)]

        def call_for(items: list[int]) -> Call:
            windows = [values[self._ends[i] + 1 - self.window : self._ends[i] + 1] for i in items]
            return _forecasts, (windows, self.horizon, self._gaps)

        yield from runner.run(keys, call_for, 4)

    def record(self, done: Mapping[int, Row], weights: Floats) -> pd.DataFrame:
        """A portfolio's `predicted` and `realised` deviation, by the last row that was seen.

        A forecast that lacks a held series is left out. A return that is missing counts as 0.
        """
        found, held = {}, np.flatnonzero(weights)
        for i in sorted(done, reverse=True):
            row, end = done[i], self._ends[i]
            if weights[row["left_out"]].any():
                continue
            sized = np.delete(weights, row["left_out"]) * row["deviations"]
            pairs = np.zeros((len(sized), len(sized)))
            pairs[np.tri(len(sized), k=-1, dtype=bool)] = np.frombuffer(
                b64decode(row["correlations"]), "<f4"
            )
            ahead = self._panel.values[end + 1 : end + 1 + self.horizon, held]
            earned = np.where(np.isfinite(ahead), ahead, 0.0) @ weights[held]
            # Seven digits are stored, which a perfect hedge may round to below nothing.
            variance = max(sized @ sized + 2 * sized @ pairs @ sized, 1e-8 * sized @ sized)
            found[end] = variance, np.square(earned).mean()
        values = np.sqrt(np.reshape(list(found.values()), (-1, 2)))
        return pd.DataFrame(values, self._panel.index[list(found)], ["predicted", "realised"])


def _forecasts(windows: list[Floats], horizon: int, gaps: str) -> list[Row]:
    return [_forecast(window, horizon, gaps) for window in windows]


def _forecast(window: Floats, horizon: int, gaps: str) -> Row:
    series = np.arange(window.shape[1])
    try:
        rows = pd.DataFrame(window)
        panel = checked_panel(
            covered_series(rows)[0] if gaps == "use" else rows.loc[:, usable_series(window)], gaps
        )
        matrix = forecast_of(panel, horizon)
    except InputError:
        return {"left_out": series.tolist()}
    pairs = unit_diagonal(matrix)[np.tri(len(matrix), k=-1, dtype=bool)]
    return {
        "left_out": np.setdiff1d(series, panel.columns).tolist(),
        "deviations": np.sqrt(np.diag(matrix)).tolist(),
        "correlations": b64encode(pairs.astype("<f4").tobytes()).decode(),
    }
