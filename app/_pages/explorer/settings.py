"""From the explorer's sliders to a window of the data."""

from dataclasses import dataclass

from factorscope.app._components import Gate, Settings, ids
from factorscope.app._services import (
    MAX_FACTORS,
    Cut,
    Source,
    Visit,
    Window,
    choose_cut,
    window_of,
)
from factorscope.core._estimators import FitResult
from factorscope.core._laws import noise_models
from factorscope.core._spectra import B_GRID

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
        return self.window.roomy_cap(self.noise) if self.wanted_cap is None else self.wanted_cap

    @property
    def key(self) -> tuple[str, Cut, int | None]:
        return self.source.key, self.cut, self.wanted_cap


def read_settings(visit: Visit) -> Chosen:
    source = visit.source
    cut, c, rows = choose_cut(source, visit)
    cap = visit.whole("max_factors", -1, 0, MAX_FACTORS)
    noise = visit.choice("noise", "ar1", noise_models())
    scales = [visit.choice(name, "linear", SCALES) == "log" for name in ("xscale", "yscale")]
    return Chosen(source, cut, c, rows, None if cap < 0 else cap, noise, *scales)


def read_point(visit: Visit, p: int = 0, b: float = 0.0) -> tuple[int, float]:
    """The sliders' p and b, or these where there are none yet."""
    return visit.whole("p", p, 0, MAX_FACTORS), round(visit.number("b", b, 0, B_MAX), 2)
