"""From the selection and the explorer's sliders to a window and its fit."""

from dataclasses import dataclass
from typing import Any

from factorscope.app._components import (
    SELECTION,
    Gate,
    SelectionBar,
    Settings,
    ids,
    read_p,
    typed_period,
)
from factorscope.app._services import (
    C_RANGE,
    MAX_FACTORS,
    Sample,
    Visit,
    at_ratio,
    period_of_sliders,
    read_sample,
    read_selection,
)
from factorscope.core._estimators import FitResult
from factorscope.core._laws import noise_models
from factorscope.core._panels import MIN_ROWS, Selection
from factorscope.core._spectra import B_GRID

B_MAX = float(B_GRID[-1])
SCALES = {"linear": "Linear", "log": "Log"}
CONTROLS = ids("slider", "p", "b", "c", "row")
CONTROLS |= ids("explorer", "noise", "max_factors", "xscale", "yscale", "compare", "estimators")
# `placed` is where the sliders c and row stand for the period in the bar. `best_p` is p̂ here, and
# `usual_p` is p̂ on the other pages if that is known. A p that differs is the user's own, so
# both are empty while p̂ happens to equal that.
_STORED = ("placed", "best_p", "usual_p", "fitted_noise")
SETTINGS = Settings("explorer", CONTROLS, _STORED, ("c", "row", *_STORED), selects=True)
SELECTION_BAR = SelectionBar(SETTINGS, tells_gaps=False)
# The settings that change the fit.
FIT = (*SELECTION, "c", "row", "max_factors", "noise")
FRAME = Gate("explorer-frame", SETTINGS, ("c", "row"), drawn=True)
SCENE = Gate(
    "explorer-scene", SETTINGS, (*FIT, "xscale", "yscale"), wait=150, drawn=True, after=FRAME
)


def panel_gate(name: str, *more: str) -> Gate:
    """For a panel below the first screen, which computes only while it is open and in view."""
    return Gate(f"explorer-{name}", SETTINGS, (*FIT, *more), wait=400, lazy=True)


@dataclass(frozen=True)
class FitSettings(Sample):
    """Everything but p and b. `wanted_cap` is the user's cap on p, if there is one."""

    wanted_cap: int | None
    noise: str
    log_x: bool
    log_y: bool

    @property
    def fit(self) -> FitResult:
        return self.window.fit(self.cap, self.noise)

    @property
    def cap(self) -> int:
        return self.window.roomy_cap(self.noise) if self.wanted_cap is None else self.wanted_cap

    @property
    def fit_key(self) -> tuple[object, ...]:
        return self.key_without("log_x", "log_y")


def read_settings(visit: Visit) -> FitSettings:
    return settings_for(visit, slid_selection(visit) or read_sample(visit).selection)


def settings_for(visit: Visit, selection: Selection) -> FitSettings:
    cap = visit.whole("max_factors", -1, 0, MAX_FACTORS)
    noise = visit.choice("noise", "ar1", noise_models())
    scales = [visit.choice(name, "linear", SCALES) == "log" for name in ("xscale", "yscale")]
    return FitSettings(visit.source, selection, None if cap < 0 else cap, noise, *scales)


def sliders_place(visit: Visit) -> list[Any]:
    count = len(visit.source.returns)
    return [visit.number("c", 1, *C_RANGE), visit.whole("row", count, MIN_ROWS, count)]


def slid_selection(visit: Visit) -> Selection | None:
    """Where N/T or the window's end has moved since the bar was told, they give the period."""
    if visit.values.get("placed") in (None, place := sliders_place(visit)):
        return None
    return at_ratio(visit.source, read_selection(visit), *place)


def linked_period(visit: Visit) -> Selection:
    """That of a link without `from` and `to`."""
    return typed_period(visit) if visit.text("start") else period_of_sliders(visit.source, visit)


def read_point(visit: Visit, p: int = 0, b: float = 0.0) -> tuple[int, float]:
    """The sliders' p and b, or these where there are none yet."""
    return visit.whole("p", p, 0, MAX_FACTORS), round(visit.number("b", b, 0, B_MAX), 2)


def own_p(visit: Visit) -> int | None:
    """The slider's p, unless it stands on p̂, which it then follows."""
    return None if (p := read_p(visit)) == visit.values.get("best_p") else p


def shown_fit(visit: Visit, settings: FitSettings) -> FitResult:
    """The fit that is taken away: at the user's own p if there is one."""
    best, p = settings.fit, own_p(visit)
    if p is None or p == best.p:
        return best
    window = settings.window
    return window.fit(settings.cap, settings.noise, p=window.components.most_factors(p))
