"""The page's settings, and the factors of the windows that they choose."""

import threading
from dataclasses import dataclass

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from factorscope.app._components import Settings, ids
from factorscope.app._services import (
    MAX_FACTORS,
    Cut,
    Source,
    Visit,
    Window,
    cut_between,
    window_of,
)
from factorscope.core._base import InputError, row_label
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import MIN_ROWS, MIN_SERIES

DATES = ("a_start", "a_end", "b_start", "b_end")
IDS = ids("factors", *DATES, "compare", "count", "p", "rotation", "x", "y", "series")
SETTINGS = Settings("factors", IDS)
# What the first window's factors depend on.
WINDOW = ("a_start", "a_end", "p")
ROTATIONS = {"varimax": "Varimax", "none": "As they are"}
MOST_CARDS = 10
_PAPER = dict(zip(DATES, ("2004-01-01", "2005-12-31", "2008-01-01", "2009-12-31"), strict=True))


@dataclass(frozen=True, eq=False)
class Factors:
    """A window, and its leading components. Only the first `p` count as factors, or are turned."""

    cut: Cut
    window: Window
    p: int
    rotated: bool
    vectors: list[Eigenvector]

    def title(self, k: int) -> str:
        name = self.vectors[k].name if k < self.p else "beyond the factors"
        return f"{k + 1}. {name}"


def factors_of(visit: Visit, side: str = "a") -> Factors:
    cut = cut_between(visit, f"{side}_start", f"{side}_end")
    window = window_of(visit.source, cut)
    p = visit.whole("p", -1, 0, MAX_FACTORS)
    p = window.fit(window.roomy_cap()).p if p < 0 else window.components.most_factors(p)
    return _factors(visit.source, cut, p, rotation(visit) == "varimax")


def rotation(visit: Visit) -> str:
    # A link from before there was a choice names a count, and showed the components themselves.
    return visit.choice("rotation", "none" if visit.text("count") else "varimax", ROTATIONS)


@cached(
    LRUCache(8),
    key=lambda source, *rest: hashkey(source.key, *rest),
    condition=threading.Condition(),
)
def _factors(source: Source, cut: Cut, p: int, rotated: bool) -> Factors:
    window, sectors = window_of(source, cut), source.dataset.sectors
    vectors = window.eigenvectors(max(p, MOST_CARDS), sectors)
    if rotated := rotated and p > 1:
        vectors[:p] = window.eigenvectors(p, sectors, rotate=True)
    return Factors(cut, window, p, rotated, vectors)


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
    """Pairs of windows worth comparing, the one to open with first."""
    returns = visit.source.returns
    index, length = returns.index, min(504, max(len(returns) // 2, MIN_ROWS))

    def pair(*lasts: int) -> dict[str, str]:
        edges = [row_label(index[i]) for last in lasts for i in (last + 1 - length, last)]
        return dict(zip(DATES, edges, strict=True))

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
