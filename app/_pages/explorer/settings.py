"""From the explorer's sliders to a window of the data."""

from dataclasses import dataclass

import numpy as np

from factorscope.app._components import Gate, Settings, ids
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
SCALES = {"linear": "Linear", "log": "Log"}
CONTROLS = ids("slider", "p", "b", "c", "row")
CONTROLS |= ids("explorer", "noise", "max_factors", "xscale", "yscale", "compare")
SETTINGS = Settings("explorer", CONTROLS, ("end", "rows", "fitted_noise"), ("row", "fitted_noise"))
# The settings that change the fit.
FIT = ("c", "row", "max_factors", "noise")
SCENE = Gate("explorer-scene", SETTINGS, (*FIT, "xscale", "yscale"), wait=150, drawn=True)


def panel_gate(name: str, *more: str) -> Gate:
    """For a panel below the first screen, which computes only while it is open and in view."""
    return Gate(f"explorer-{name}", SETTINGS, (*FIT, *more), wait=400, lazy=True)


@dataclass(frozen=True)
class Chosen:
    """Everything but p and b.

    Attributes:
        c: N/T as the slider shows it.
        exact_rows: The window's length where a link gives it, which c's two decimals cannot.
        wanted_cap: The user's cap on p, if there is one.
    """

    source: Source
    cut: Cut
    c: float
    exact_rows: int | None
    wanted_cap: int | None
    noise: str
    log_x: bool
    log_y: bool

    @property
    def window(self) -> Window:
        return window_of(self.source, self.cut)

    @property
    def fit(self) -> FitResult:
        return self.window.fit(self.cap, self.noise)

    @property
    def cap(self) -> int:
        return self.window.roomy_cap() if self.wanted_cap is None else self.wanted_cap

    @property
    def key(self) -> tuple[str, Cut, int | None]:
        return self.source.key, self.cut, self.wanted_cap


def read_settings(visit: Visit) -> Chosen:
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
    cap = visit.whole("max_factors", -1, 0, MAX_FACTORS)
    noise = visit.choice("noise", "ar1", noise_models())
    scales = [visit.choice(name, "linear", SCALES) == "log" for name in ("xscale", "yscale")]
    return Chosen(source, cut, c, rows or None, None if cap < 0 else cap, noise, *scales)


def read_point(visit: Visit, p: int = 0, b: float = 0.0) -> tuple[int, float]:
    """The sliders' p and b, or these where there are none yet."""
    return visit.whole("p", p, 0, MAX_FACTORS), round(visit.number("b", b, 0, B_MAX), 2)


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
