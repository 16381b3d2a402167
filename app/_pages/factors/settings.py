"""The page's settings, and the factors of the windows that they choose."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.app._components import SELECTION, SelectionBar, Settings, ids, read_p
from factorscope.app._services import Sample, Visit, Window, read_sample, remembered
from factorscope.core._diagnostics import Eigenvector

SECOND = ("b_start", "b_end")
IDS = ids("factors", *SECOND, "count", "p", "rotation", "x", "y", "series")
SETTINGS = Settings("factors", IDS, selects=True)
SELECTION_BAR = SelectionBar(SETTINGS)
# What the first window's factors depend on.
WINDOW = (*SELECTION, "p")
ROTATIONS = {"varimax": "Varimax", "none": "As they are"}
# However few the factors are, this many components can be looked at.
COMPONENTS = 10


@dataclass(frozen=True, eq=False)
class Factors:
    """A window, and its leading components. Only the first `p` count as factors, or are turned."""

    sample: Sample
    window: Window
    p: int
    rotated: bool
    vectors: list[Eigenvector]

    @property
    def missing(self) -> pd.Series:
        """The share of each series' values that the fit went without."""
        return self.window.rows.isna().mean()

    def title(self, k: int) -> str:
        name = self.vectors[k].name if k < self.p else "beyond the factors"
        return f"{k + 1}. {name}"


def factors_of(visit: Visit) -> Factors:
    return factors_at(visit, read_sample(visit))


def factors_at(visit: Visit, sample: Sample) -> Factors:
    p, window = read_p(visit), sample.window
    p = window.fit(None).p if p is None else window.components.most_factors(p)
    return _factors(sample, p, rotation(visit) == "varimax")


def rotation(visit: Visit) -> str:
    # A link from before there was a choice names a count, and showed the components themselves.
    return visit.choice("rotation", "none" if visit.text("count") else "varimax", ROTATIONS)


@remembered
def _factors(sample: Sample, p: int, rotated: bool) -> Factors:
    window, sectors = sample.window, sample.source.dataset.sectors
    rotated = rotated and p > 1
    # Names are made distinct among the factors alone, as in the downloads and the Python lines.
    vectors = window.eigenvectors(p, sectors, rotated) if p else []
    if p < COMPONENTS:
        vectors += window.eigenvectors(COMPONENTS, sectors)[p:]
    return Factors(sample, window, p, rotated, vectors)


def chosen_series(visit: Visit, found: Factors) -> tuple[int | None, str]:
    """The position in the window of the series that was sought, or else why it has none."""
    name = visit.text("series", longest=1000)
    places = np.flatnonzero(found.window.rows.columns.astype(str) == name)
    if not name or places.size:
        return int(places[0]) if name else None, ""
    dataset = visit.source.dataset
    if name not in (tickers := dataset.returns.columns.astype(str)):
        return None, f"{name} is not in this dataset. Choose another series."
    if name not in tickers[found.sample.selection.columns(dataset)[0]]:
        return None, f"{name} is not in the selection. Add it in the bar, or choose another series."
    return None, f"{name} is left out of this period. Choose another period, or another series."
