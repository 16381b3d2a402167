"""The page's settings, and the factors of the windows that they choose."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from factorscope.app._components import SELECTION, SelectionBar, Settings, ids
from factorscope.app._services import MAX_FACTORS, Sample, Visit, Window, read_sample
from factorscope.core._base import InputError
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import MIN_ROWS, MIN_SERIES, SelectionError, exact_label

SECOND = ("b_start", "b_end")
IDS = ids("factors", *SECOND, "compare", "count", "p", "rotation", "x", "y", "series")
SETTINGS = Settings("factors", IDS, selects=True)
SELECTION_BAR = SelectionBar(SETTINGS)
# What the first window's factors depend on.
WINDOW = (*SELECTION, "p")
ROTATIONS = {"varimax": "Varimax", "none": "As they are"}
MOST_CARDS = 10
_DATES = ("from", "to", *SECOND)
_PAPER = dict(zip(_DATES, ("2004-01-01", "2005-12-31", "2008-01-01", "2009-12-31"), strict=True))


@dataclass(frozen=True, eq=False)
class Factors:
    """A window, and its leading components. Only the first `p` count as factors, or are turned."""

    sample: Sample
    window: Window
    p: int
    rotated: bool
    vectors: list[Eigenvector]

    def title(self, k: int) -> str:
        name = self.vectors[k].name if k < self.p else "beyond the factors"
        return f"{k + 1}. {name}"


def factors_of(visit: Visit) -> Factors:
    return _factors_at(visit, read_sample(visit))


def second_factors(visit: Visit) -> Factors:
    """Those of the same series in the period that is set beside the selection's."""
    start, end = (visit.text(name).strip() for name in SECOND)
    selection = replace(read_sample(visit).selection.all_rows, start=start, end=end)
    try:
        return _factors_at(visit, Sample(visit.source, selection))
    except SelectionError as error:
        # The bar knows nothing of this period, and would leave it unexplained.
        raise InputError(f"The second window: {error}") from None


def _factors_at(visit: Visit, sample: Sample) -> Factors:
    p, window = visit.whole("p", -1, 0, MAX_FACTORS), sample.window
    p = window.fit(None).p if p < 0 else window.components.most_factors(p)
    return _factors(sample, p, rotation(visit) == "varimax")


def rotation(visit: Visit) -> str:
    # A link from before there was a choice names a count, and showed the components themselves.
    return visit.choice("rotation", "none" if visit.text("count") else "varimax", ROTATIONS)


@cached(
    LRUCache(8),
    key=lambda sample, *rest: (sample.key, *rest),
    condition=threading.Condition(),
)
def _factors(sample: Sample, p: int, rotated: bool) -> Factors:
    window, sectors = sample.window, sample.source.dataset.sectors
    vectors = window.eigenvectors(max(p, MOST_CARDS), sectors)
    if rotated := rotated and p > 1:
        vectors[:p] = window.eigenvectors(p, sectors, rotate=True)
    return Factors(sample, window, p, rotated, vectors)


def chosen_series(visit: Visit, found: Factors) -> int | None:
    """The position in the window of the series that was searched for or clicked."""
    name = visit.text("series", longest=1000)
    if not name:
        return None
    places = np.flatnonzero(found.window.rows.columns.astype(str) == name)
    if not places.size:
        raise InputError(f"{name} has gaps in this window, or is not in it. Choose another series.")
    return int(places[0])


def presets(visit: Visit) -> dict[str, dict[str, str]]:
    """Pairs of windows worth comparing. The page opens beside the first pair's second."""
    returns = visit.source.returns
    index, length = returns.index, min(504, max(len(returns) // 2, MIN_ROWS))

    def pair(*lasts: int) -> dict[str, str]:
        edges = [exact_label(index, i) for last in lasts for i in (last + 1 - length, last)]
        return dict(zip(_DATES, edges, strict=True))

    found = {}
    real = isinstance(index, pd.DatetimeIndex) and not visit.source.dataset.simulated
    covered = returns.count(axis=1) >= MIN_SERIES
    # The paper's two-year windows suit daily rows only.
    if real and all(covered.loc[f"{year}" : f"{year + 1}"].sum() > 480 for year in (2004, 2008)):
        found["The paper's years"] = _PAPER
    swing = returns.mean(axis=1).fillna(0).rolling(length).std().to_numpy()
    whole = covered.rolling(length).min().to_numpy() == 1
    swing = np.where(whole, swing, np.nan) if whole.any() else swing
    found["Calmest and wildest"] = pair(int(np.nanargmin(swing)), int(np.nanargmax(swing)))
    return found | {"First and last": pair(length - 1, len(index) - 1)}
