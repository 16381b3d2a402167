"""What the rolling page's controls ask for."""

from dataclasses import dataclass

import pandas as pd

from factorscope.app._components import Settings, ids
from factorscope.app._services import (
    MAX_FACTORS,
    MAX_ROWS,
    MAX_SERIES,
    Cut,
    Source,
    Visit,
    cut_between,
)
from factorscope.core._base import InputError, row_label
from factorscope.core._estimators import count_methods
from factorscope.core._panels import MIN_ROWS, check_size
from factorscope.core._runs import USUAL_COUNTS, RollingRun

RUN = ("window", "step", "start", "end", "max_factors")
CONTROLS = ids("rolling", *RUN, "show", "layout")
SETTINGS = Settings("rolling", CONTROLS, stored=("at",))
LAYOUTS = {"stacked": "Stacked", "rescaled": "One plot"}
# Each switch's label and the columns that it shows.
EXTRAS = {
    "lag1": ("Measured autocorrelation", ("lag1",)),
    "b_ind": ("b_ind", ("b_ind",)),
    "steady": ("b̂ without shared volatility", ("b_without_volatility",)),
    "variance": ("Variance explained", ("variance_explained", "variance_per_factor")),
    "others": ("BIC3, ED and ER", ("bic3", "ed", "er")),
    "more": ("GR and IC1–3", ("gr", "ic1", "ic2", "ic3")),
}
SLOW_COUNTS = {
    name: way.label for name, way in count_methods().items() if name not in ("sd", *USUAL_COUNTS)
}


@dataclass(frozen=True)
class Plan:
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
    def counts(self) -> tuple[str, ...]:
        """Those that take a pass of their own over the windows."""
        return tuple(name for name in SLOW_COUNTS if name in self.extras)

    @property
    def columns(self) -> list[str]:
        chosen = (EXTRAS[name][1] for name in self.extras if name in EXTRAS)
        return [*(column for columns in chosen for column in columns), *self.counts]

    @property
    def key(self) -> tuple[object, ...]:
        return self.source.key, self.period, self.window, self.step, self.cap, self.counts

    def run(self) -> RollingRun:
        return RollingRun(self.rows, self.window, self.step, self.cap, counts=self.counts)


def stamp(index: pd.Index, at: int) -> str:
    """A row's label. Among times of day midnight is spelled out, or it would mean the whole day."""
    timed = isinstance(index, pd.DatetimeIndex) and not index.is_normalized
    return str(index[at]) if timed else row_label(index[at])


def read_settings(visit: Visit) -> Plan:
    source = visit.source
    check_size(*source.returns.shape)
    count, width = source.returns.shape
    settings = Plan(
        source,
        cut_between(visit, "start", "end"),
        visit.whole("window", min(378, max(count // 2, MIN_ROWS)), MIN_ROWS, MAX_ROWS),
        visit.whole("step", max(round(count / 800), 1), 1, 100_000),
        visit.whole("max_factors", 20, 0, MAX_FACTORS),
        tuple(visit.flags("show", ["lag1"], [*EXTRAS, *SLOW_COUNTS])),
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
