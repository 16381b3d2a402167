"""Factors followed through moving windows."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from factorscope.core._base import Floats, InputError, listed, one_of, whole_number
from factorscope.core._estimators import SMALL_PANEL, decompose, warn
from factorscope.core._panels import GAPS, Returns, Sectors, as_panel, as_sectors
from factorscope.core._runs.moving import MovingWindows, coarse_to_fine, packed, unpacked
from factorscope.core._runs.runner import Row, Runner, run_to_end
from factorscope.core._tracks import FactorHistory, Sighting, assemble, sight

# Part of each window's key in the cache. Raise it when `sight` or the stored form changes.
_VERSION = 5
_FEWEST_SERIES, _SHORTEST_WINDOW = 5, 30
# Correlations are stored as whole numbers: loadings to five digits, and shapes to two.
_STORED = {"loadings": "<i2", "shapes": "i1"}


def track_factors(
    returns: Returns,
    window: int = 378,
    step: int = 21,
    *,
    sectors: Sectors = None,
    gaps: str = "drop",
    max_factors: int = 20,
    n_jobs: int = 1,
    cache: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> FactorHistory:
    """Follow each factor through moving windows, and date the days on which it changed.

    Args:
        returns: (T, N), oldest row first. Series may enter and leave.
        window: The rows in a window. A factor must last a good part of one, or flare, to be seen.
        step: The rows between windows. Events are dated to the row whatever the step.
        sectors: To name the factors: the table of `read_sectors`, or each series' sector by name.
        gaps: "drop" leaves a series out of each window in which it has a gap, and "use" keeps it.
        max_factors: The most factors that one window may show.
        n_jobs: Worker processes, or -1 for one a core. The result is the same for any number.
        cache: Keep each window's factors on disk, where the dashboard finds them too.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the number of windows done and their total.

    Returns:
        A `FactorHistory`: `strength`, `names`, `events`, `returns` and `loadings(track)`.

    Raises:
        InputError: For fewer than 5 series, or too few rows for two windows.

    Example:
        >>> import factorscope as fs
        >>> market = fs.simulated_market(changing=True)
        >>> history = fs.track_factors(market.returns, step=126, sectors=market.sectors)
        >>> history.events[["name", "event"]].to_numpy().tolist()
        [['Consumer', 'appears'], ['Utilities', 'fades']]
    """
    run = TracksRun(returns, window, step, max_factors, sectors, gaps)
    done, problems = run_to_end(run, n_jobs, scheduler, cache, progress)
    history = run.history(done)
    warn([*history.warnings, *problems])
    return history


class TracksRun:
    """The windows of one run. Each is computed and cached alone, and they are paired afterwards."""

    def __init__(
        self,
        returns: Returns,
        window: int,
        step: int,
        max_factors: int,
        sectors: Sectors = None,
        gaps: str = "drop",
    ) -> None:
        gaps, panel = one_of("gaps", gaps, GAPS), as_panel(returns, oldest_first=True)
        self._sectors, (count, width) = as_sectors(sectors), panel.values.shape
        window = whole_number("window", window, _SHORTEST_WINDOW)
        self._max_factors = whole_number("max_factors", max_factors, 1)
        ends = range(window - 1, count, whole_number("step", step, 1))
        if width < _FEWEST_SERIES:
            raise InputError(
                f"The panel has {width} series, too few to tell one factor's members from "
                f"another's. Give at least {_FEWEST_SERIES}, ideally {SMALL_PANEL} or more."
            )
        if len(ends) < 2:
            raise InputError(
                f"Following factors takes two windows, which is {window + step:,} rows at a window "
                f"of {window:,} and a step of {step:,}, but the panel has only {count:,}. "
                "Choose a shorter window or step, or give more dates."
            )
        self._windows = MovingWindows(panel, window, coarse_to_fine(ends), gaps)
        self.total = len(ends)
        self._finished: FactorHistory | None = None

    @property
    def panel_doubts(self) -> tuple[str, ...]:
        """The first of a history's warnings, which any answer about this panel has too."""
        return self._windows.panel.doubts

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        key = f"sighting{_VERSION}:{self._windows.gaps}"
        return self._windows.measured(runner, key, _measure_factors, self._max_factors, placed=True)

    def bytes_for_history(self, done: Mapping[int, Row]) -> int:
        """The most that `history` takes. Dating the events works on the whole panel."""
        values = self._windows.panel.values
        loadings = values.shape[1] * sum(row.get("p", 0) for row in done.values())
        dating = values.size * (len(done) == self.total)
        return 0 if self._finished else 20 * loadings + 52 * dating

    def history(self, done: Mapping[int, Row]) -> FactorHistory:
        """The tracks in the windows done so far, with their events once all are."""
        if self._finished:
            return self._finished
        panel, rows = self._windows.panel, self._windows.by_end(done)
        whole = len(done) == self.total
        if whole and all(row["reason"] for row in rows.values()):
            raise InputError(f"No window could be fitted. The last: {rows[max(rows)]['reason']}")
        sightings = {end: _sighting(row, len(panel.columns)) for end, row in rows.items()}
        doubts = self._doubts(rows)
        history = assemble(panel, sightings, self._windows.length, self._sectors, doubts, whole)
        self._finished = history if whole else None
        return history

    def _doubts(self, rows: Mapping[int, Row]) -> list[str]:
        windows, doubts = self._windows, list(self.panel_doubts)
        fitted = [row for row in rows.values() if not row["reason"]]
        if small := sum(min(row["n_series"], windows.length) < SMALL_PANEL for row in fitted):
            doubts.append(
                f"{small:,} of {len(rows):,} windows have fewer than {SMALL_PANEL} series or rows. "
                "There a factor of few series can be missed, or shown as one side of another."
            )
        left_out = [set(row["left_out"]) for row in fitted] or [set()]
        if len(never := windows.panel.columns[sorted(set.intersection(*left_out))]):
            remedy = " Fitting through gaps would keep more." * (windows.gaps == "drop")
            doubts.append(
                f"Left out of every window, for gaps or never moving: {listed(never)}.{remedy}"
            )
        if capped := sum(row["p"] == self._max_factors for row in fitted):
            doubts.append(
                f"{capped:,} of {len(rows):,} windows show the most factors allowed, "
                f"{self._max_factors}. Raise max_factors to follow fainter ones."
            )
        return doubts + windows.failures(rows, "show no track")


def _measure_factors(values: Floats, max_factors: int) -> Row:
    if np.isnan(values.min()):
        values = decompose(values, max_factors).filled(values)
    seen = sight(values, max_factors)
    row: Row = {"p": len(seen.shapes)}
    for part, kind in _STORED.items():
        row[part] = packed(np.rint(getattr(seen, part).clip(-1, 1) * np.iinfo(kind).max), kind)
    return row


def _sighting(row: Row, width: int) -> Sighting:
    parts = np.full((len(_STORED), row.get("p", 0), width), np.nan, np.float32)
    if parts.size:
        used = np.delete(np.arange(width), row["left_out"])
        for table, (part, kind) in zip(parts, _STORED.items(), strict=True):
            table[:, used] = unpacked(row[part], kind).reshape(row["p"], -1) / np.iinfo(kind).max
    return Sighting(*parts)
