"""What the rolling page's controls ask for."""

from dataclasses import dataclass

import pandas as pd

from factorscope.app._services import (
    MAX_FACTORS,
    MAX_ROWS,
    MAX_SERIES,
    Cut,
    Source,
    Visit,
    cut_between,
)
from factorscope.core._base import InputError
from factorscope.core._panels import MIN_ROWS, check_size
from factorscope.core._runs import RollingRun

RUN = ("window", "step", "start", "end", "max_factors")
EXTRAS = {
    "lag1": "Measured autocorrelation",
    "b_ind": "b_ind",
    "steady": "b̂ without shared volatility",
    "others": "BIC3, ED and ER",
    "more": "GR and IC1–3",
    "edge": "Edge test (slower)",
    "variance": "Variance explained",
}


@dataclass(frozen=True)
class Settings:
    source: Source
    period: Cut
    window: int
    step: int
    cap: int
    extras: tuple[str, ...]

    @property
    def rows(self) -> pd.DataFrame:
        return self.source.returns.iloc[self.period.first : self.period.last + 1]

    @property
    def ends(self) -> pd.Index:
        return self.rows.index[self.window - 1 :: self.step]

    @property
    def key(self) -> tuple[object, ...]:
        return self.source.key, self.period, self.window, self.step, self.cap, "edge" in self.extras

    def run(self) -> RollingRun:
        return RollingRun(self.rows, self.window, self.step, self.cap, "edge" in self.extras)


def read_settings(visit: Visit) -> Settings:
    source = visit.source
    check_size(*source.returns.shape)
    count, width = source.returns.shape
    settings = Settings(
        source,
        cut_between(visit, "start", "end"),
        visit.whole("window", min(378, max(count // 2, MIN_ROWS)), MIN_ROWS, MAX_ROWS),
        visit.whole("step", max(round(count / 800), 1), 1, 100_000),
        visit.whole("max_factors", 20, 0, MAX_FACTORS),
        tuple(visit.flags("show", ["lag1"], EXTRAS)),
    )
    if visit.lenient:
        return settings
    if settings.window > len(settings.rows):
        raise InputError(
            f"The window is {settings.window:,} rows, but these dates hold only "
            f"{len(settings.rows):,}. Choose a shorter window or more dates."
        )
    if min(width, settings.window) > MAX_SERIES or width * settings.window > MAX_SERIES * MAX_ROWS:
        raise InputError(
            f"Windows of {width:,} series by {settings.window:,} rows are too large for a page. "
            "Choose a shorter window, or use the command factorscope rolling."
        )
    return settings
