"""From the explorer's sliders to a window of the data."""

from dataclasses import dataclass

import numpy as np

from factorscope.app._services import (
    MAX_FACTORS,
    MAX_ROWS,
    MAX_SERIES,
    Cut,
    Source,
    Visit,
    Window,
    window_of,
)
from factorscope.core._estimators import FitResult
from factorscope.core._laws import noise_models
from factorscope.core._panels import MIN_ROWS, MIN_SERIES, between, check_size
from factorscope.core._spectra import B_GRID

C_RANGE = (0.01, 200.0)
B_MAX = float(B_GRID[-1])


@dataclass(frozen=True)
class Settings:
    """Everything but p and b.

    Attributes:
        c: N/T as the slider shows it.
        exact_rows: The window's length where a link gives it, which c's two decimals cannot.
    """

    source: Source
    cut: Cut
    c: float
    exact_rows: int | None
    cap: int
    noise: str

    @property
    def window(self) -> Window:
        return window_of(self.source, self.cut)

    @property
    def fit(self) -> FitResult:
        return self.window.fit(self.cap, self.noise)

    @property
    def key(self) -> tuple[str, Cut, int]:
        return self.source.key, self.cut, self.cap


def read_settings(visit: Visit) -> Settings:
    source = visit.source
    check_size(*source.returns.shape)
    count = len(source.returns)
    dated = visit.read("end", 0, lambda _: len(between(source.returns, None, visit.text("end"))))
    last = visit.whole("row", max(dated or _first_end(source), MIN_ROWS), MIN_ROWS, count) - 1
    series = _series_by_length(source, last)
    ratios = series / np.arange(1, series.size + 1)
    c = visit.number("c", 0, *C_RANGE)
    rows = min(visit.whole("rows", 0, MIN_ROWS, MAX_ROWS), series.size)
    if not c and not rows:
        rows = _first_length(series)
    if rows and c in (0, _on_slider(ratios[rows - 1])):
        cut, c = Cut(last + 1 - rows, last), _on_slider(ratios[rows - 1])
    else:
        cut, rows = _cut_for(c, series, last), 0
    cap = visit.whole("max_factors", 20, 0, MAX_FACTORS)
    return Settings(source, cut, c, rows or None, cap, visit.choice("noise", "ar1", noise_models()))


def read_point(visit: Visit, settings: Settings) -> tuple[int, float]:
    """The sliders' p and b, or the best fit's where there are none yet."""
    p, b = visit.whole("p", -1, 0, MAX_FACTORS), visit.number("b", -1, 0, B_MAX)
    if p < 0:
        p = settings.fit.p
    if b < 0:
        b = round(settings.fit.b, 2)
    return min(p, settings.window.components.most_factors(settings.cap)), b


def _on_slider(ratio: float) -> float:
    return float(np.clip(round(ratio, 2), *C_RANGE))


def _series_by_length(source: Source, last: int) -> np.ndarray:
    """How many series have no gap in the window of 1, 2, 3… rows that ends at `last`."""
    length, width = min(last + 1, MAX_ROWS), source.returns.shape[1]
    if not source.has_gaps:
        return np.full(length, min(width, MAX_SERIES))
    gaps = ~np.isfinite(source.returns.iloc[last + 1 - length : last + 1].to_numpy()[::-1])
    lost = np.bincount(gaps.argmax(axis=0)[gaps.any(axis=0)], minlength=length)
    return np.minimum(width - lost.cumsum(), MAX_SERIES)


def _first_end(source: Source) -> int:
    """The last row, unless most series have ended by then."""
    if not source.has_gaps:
        return len(source.returns)
    present = source.returns.count(axis=1).to_numpy()
    enough = min(max(present.max() / 2, MIN_SERIES), present.max())
    return int(np.flatnonzero(present >= enough)[-1]) + 1


def _first_length(series: np.ndarray) -> int:
    """All of a short panel. Of a long one, enough rows for a bulk with two clear edges."""
    usable = max(int((series >= max(series[0] / 2, MIN_SERIES)).sum()), MIN_ROWS)
    return usable if usable <= max(1000, 3 * series[0]) else max(500, 2 * int(series[0]))


def _cut_for(c: float, series: np.ndarray, last: int) -> Cut:
    lengths = np.arange(1, series.size + 1)
    rows = max(int((series >= c * (lengths - 0.5)).sum()), MIN_ROWS)
    wanted = max(round(c * rows), MIN_SERIES)
    ran_out = rows == series.size and wanted < series[-1]
    return Cut(last + 1 - rows, last, wanted if ran_out else MAX_SERIES)
