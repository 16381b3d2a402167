"""What the rolling page's controls ask for."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from factorscope.app._components import (
    SERIES,
    SelectionBar,
    Settings,
    ids,
    nearest_row,
    read_history,
)
from factorscope.app._services import MAX_FACTORS, MAX_ROWS, MAX_SERIES, Sample, Visit, need_cells
from factorscope.core._base import InputError
from factorscope.core._estimators import count_methods
from factorscope.core._panels import MIN_ROWS, Selection
from factorscope.core._runs import USUAL_COUNTS, RollingRun, Row, TracksRun
from factorscope.core._tracks import FactorHistory

_OWN = ("window", "step", "start", "end", "max_factors")
# The settings that change the run. The selected period is only shaded.
RUN = (*_OWN, *SERIES)
CONTROLS = ids("rolling", *_OWN, "show", "layout")
SETTINGS = Settings("rolling", CONTROLS, stored=("track",), selects=True)
SELECTION_BAR = SelectionBar(SETTINGS)
LAYOUTS = {"stacked": "Stacked", "rescaled": "One plot"}
# Each switch's label and the columns that it shows.
EXTRAS = {
    "lag1": ("Measured autocorrelation", ("lag1",)),
    "variance": ("Variance explained", ("variance_explained", "variance_per_factor")),
    "others": ("BIC3, ED and ER", ("bic3", "ed", "er")),
    "b_ind": ("b_ind, the mean size of lag-1", ("b_ind",)),
    "steady": ("b̂ without shared volatility", ("b_without_volatility",)),
    "more": ("GR and IC1–3", ("gr", "ic1", "ic2", "ic3")),
}
SLOW_COUNTS = {
    name: way.label for name, way in count_methods().items() if name not in ("sd", *USUAL_COUNTS)
}
# Tracks are assembled in the server, from the panel's values and from each window's series.
_MOST_TRACKED, _MOST_SIGHTED = 10_000_000, 500_000


class _AdmittedTracks(TracksRun):
    def history(self, done: Mapping[int, Row]) -> FactorHistory:
        need_cells(self.bytes_for_history(done), 1)
        return super().history(done)


@dataclass(frozen=True)
class RollingSettings(Sample):
    """`counts` take a pass of their own over the windows, and `extras` are only drawn."""

    window_rows: int
    step: int
    cap: int
    counts: tuple[str, ...]
    extras: tuple[str, ...]

    @property
    def rows(self) -> pd.DataFrame:
        rows = self.table.returns
        need_cells(min(self.window_rows, len(rows)) * rows.shape[1])
        return rows

    @property
    def walked(self) -> range:
        """The positions of `rows` in the dataset."""
        return self.selection.rows(self.source.returns.index)

    @property
    def span(self) -> pd.Index:
        """The ends of the time axis."""
        return self.rows.index[[self.window_rows - 1, -1]]

    @property
    def ends(self) -> range:
        """Each window's last row, by position in the dataset."""
        return self.walked[self.window_rows - 1 :: self.step]

    @property
    def about(self) -> str:
        return f"{self.rows.shape[1]:,} series, windows of {self.window_rows:,} rows."

    @property
    def columns(self) -> list[str]:
        chosen = (EXTRAS[name][1] for name in self.extras if name in EXTRAS)
        return [*(column for columns in chosen for column in columns), *self.counts]

    @property
    def run_key(self) -> tuple[object, ...]:
        return self.key_without("extras")

    def run(self) -> RollingRun:
        return RollingRun(
            self.rows,
            self.window_rows,
            self.step,
            self.cap,
            counts=self.counts,
            gaps=self.selection.gaps,
        )

    @property
    def tracks_step(self) -> int:
        """A month at the usual window. Closer windows cost time, and date nothing better."""
        return max(self.step, self.window_rows // 18, self.rows.size // _MOST_SIGHTED)

    @property
    def tracks_key(self) -> tuple[object, ...]:
        return *self.key_without("extras", "counts", "step"), self.tracks_step

    def tracks_run(self) -> TracksRun:
        if (size := self.rows.size) > _MOST_TRACKED:
            raise InputError(
                f"A page follows factors through {_MOST_TRACKED:,} values, and these are {size:,}. "
                "Choose fewer series, limit the walk, or use the command factorscope tracks."
            )
        sectors = self.source.dataset.sectors
        return _AdmittedTracks(
            self.rows, self.window_rows, self.tracks_step, self.cap, sectors, self.selection.gaps
        )


def linked_period(visit: Visit) -> Selection | None:
    """A link without `from` and `to` may name a window by its end, or else show the last."""
    settings, index = read_settings(visit), visit.source.returns.index
    if not (settings.ends and (visit.text("at") or visit.text("layout"))):
        return None
    at = visit.text("at")
    last = nearest_row(index, settings.ends, at) if at else settings.ends[-1]
    return Selection().over(index, range(last + 1 - settings.window_rows, last + 1))


def read_settings(visit: Visit) -> RollingSettings:
    count = len(visit.source.returns)
    extras = tuple(visit.flags("show", ["lag1"], [*EXTRAS, *SLOW_COUNTS]))
    settings = RollingSettings(
        visit.source,
        read_history(visit),
        visit.whole("window", min(378, max(count // 2, MIN_ROWS)), MIN_ROWS, MAX_ROWS),
        visit.whole("step", max(round(count / 800), 1), 1, 100_000),
        visit.whole("max_factors", 20, 0, MAX_FACTORS),
        tuple(name for name in SLOW_COUNTS if name in extras),
        extras,
    )
    if visit.lenient:
        return settings
    (count, width), length = settings.rows.shape, settings.window_rows
    if length > count:
        raise InputError(
            f"The window is {length:,} rows, but these dates hold only "
            f"{count:,}. Choose a shorter window or more dates."
        )
    if min(width, length) > MAX_SERIES or width * length > MAX_SERIES * MAX_ROWS:
        raise InputError(
            f"Windows of {width:,} series by {length:,} rows are too large for a page. "
            "Choose a shorter window, or use the command factorscope rolling."
        )
    return settings
