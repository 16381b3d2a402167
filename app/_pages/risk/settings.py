"""What the risk page's controls ask for."""

from dataclasses import dataclass

from factorscope.app._components import SERIES, SelectionBar, Settings, ids, read_history
from factorscope.app._services import MAX_FACTORS, MAX_ROWS, Sample, Visit
from factorscope.core._base import InputError
from factorscope.core._panels import MIN_ROWS, Selected, Selection
from factorscope.core._runs import RiskRun, usual_walk

QUESTION = "Which covariance gives the least risk?"
_OWN = ("window", "hold", "start", "end", "max_factors")
# The settings that change the walk. The selected period is shaded, and gives the matrix.
RUN = (*_OWN, *SERIES)
CONTROLS = ids("risk", *_OWN, "rival", "method", "held")
# `held` is the box of weights. It is copied to `weights`, and so to the link, only on request.
SETTINGS = Settings("risk", CONTROLS, ["weights"], ["held"], selects=True)
SELECTION_BAR = SelectionBar(SETTINGS)
# Every refit's weights stay in the server's memory.
_MOST_WEIGHTS = 500_000


@dataclass(frozen=True)
class RiskSettings(Sample):
    window_rows: int
    hold: int
    cap: int

    @property
    def history(self) -> Selected:
        return Sample(self.source, self.limited).table

    @property
    def rows(self) -> range:
        return self.selection.rows(self.source.returns.index)

    def run(self) -> RiskRun:
        rows = self.history.returns
        if (refits := (len(rows) - self.window_rows) // self.hold) * rows.shape[1] > _MOST_WEIGHTS:
            raise InputError(
                f"{refits:,} refits of {rows.shape[1]:,} series are too many for a page. "
                "Hold for more rows, or use the command factorscope risk."
            )
        return RiskRun(rows, self.window_rows, self.hold, self.cap, self.selection.gaps)


def linked_period(visit: Visit) -> Selection | None:
    """A link that names a method but no `from` and `to` showed the matrix of its last window."""
    if not visit.text("method"):
        return None
    walk = read_settings(visit)
    return Selection().over(visit.source.returns.index, walk.rows[-walk.window_rows :])


def read_settings(visit: Visit) -> RiskSettings:
    window, hold = usual_walk(visit.source.returns.index)
    return RiskSettings(
        visit.source,
        read_history(visit),
        visit.whole("window", window, MIN_ROWS, MAX_ROWS),
        visit.whole("hold", hold, 1, 100_000),
        visit.whole("max_factors", 20, 0, MAX_FACTORS),
    )
