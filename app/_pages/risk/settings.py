"""What the risk page's controls ask for."""

from dataclasses import dataclass

import numpy as np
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
from factorscope.core._base import InputError
from factorscope.core._panels import MIN_ROWS
from factorscope.core._runs import RiskRun, usual_walk

QUESTION = "Which covariance gives the least risk?"
RUN = ("window", "hold", "start", "end", "max_factors")
CONTROLS = ids("risk", *RUN, "rival", "method")
SETTINGS = Settings("risk", CONTROLS)
# Every refit's weights stay in the server's memory.
_MOST_WEIGHTS = 500_000


@dataclass(frozen=True)
class Walk:
    source: Source
    period: Cut
    window: int
    hold: int
    cap: int

    @property
    def rows(self) -> pd.DataFrame:
        rows = self.source.returns.iloc[self.period.first : self.period.last + 1]
        if rows.shape[1] <= MAX_SERIES:
            return rows
        # By position, since a choice by coverage would look ahead.
        return rows.iloc[:, np.linspace(0, rows.shape[1] - 1, MAX_SERIES).astype(int)]

    @property
    def notes(self) -> list[str]:
        count = self.source.returns.shape[1]
        thinned = f"A page takes {MAX_SERIES:,} of the {count:,} series, evenly spaced."
        return [f"{thinned} The command factorscope risk takes all."] * (count > MAX_SERIES)

    @property
    def key(self) -> tuple[object, ...]:
        return self.source.key, self.period, self.window, self.hold, self.cap

    def run(self) -> RiskRun:
        rows = self.rows
        if (refits := (len(rows) - self.window) // self.hold) * rows.shape[1] > _MOST_WEIGHTS:
            raise InputError(
                f"{refits:,} refits of {rows.shape[1]:,} series are too many for a page. "
                "Hold for more rows, or use the command factorscope risk."
            )
        return RiskRun(rows, self.window, self.hold, self.cap)


def read_walk(visit: Visit) -> Walk:
    window, hold = usual_walk(visit.source.returns.index)
    return Walk(
        visit.source,
        cut_between(visit, "start", "end"),
        visit.whole("window", window, MIN_ROWS, MAX_ROWS),
        visit.whole("hold", hold, 1, 100_000),
        visit.whole("max_factors", 20, 0, MAX_FACTORS),
    )
