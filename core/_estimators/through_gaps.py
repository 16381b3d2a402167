"""Decompose a panel with holes: choose how many factors fill them, and say how much that matters.

Filling with too many factors makes them real in the filled panel, so the count rises from 0 and
stops when the filled panel shows no more factors than filled it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import Floats
from factorscope.core._estimators.cap import FIRST_CAP, missed_factors
from factorscope.core._estimators.quick_fit import quick_fit
from factorscope.core._panels import Panel
from factorscope.core._spectra import Components, Fill, GapModel

_DRAWS = 3
# The cost of filling grows as the square of the count.
_MOST_FACTORS = 60
# A factor that the fill lacks casts echoes in the shape of the holes. Those are weaker than this
# share of it, so only stronger components join the fill together.
_ECHO = 0.4


@dataclass(frozen=True, eq=False)
class Gaps:
    """What was missing from a panel that was fitted with gaps="use".

    Attributes:
        cells, share: How many values were missing, and their share of all.
        by_series: How many each series lacked.
        p_range, b_range: The least and greatest p̂ and b̂ of the default fit, over several draws
            of the missing values. They show the draws' chance, not a bias in what went missing.
    """

    cells: int
    share: float
    by_series: pd.Series
    p_range: tuple[int, int]
    b_range: tuple[float, float]

    def __str__(self) -> str:
        (few, many), (low, high) = self.p_range, self.b_range
        p = f"stays at {few}" if few == many else f"runs from {few} to {many}"
        return (
            f"{self.cells:,} values were missing ({self.share:.1%}), in "
            f"{(self.by_series > 0).sum():,} of {len(self.by_series):,} series. Over {_DRAWS} "
            f"draws of them p̂ {p}, and b̂ runs from {low:.3f} to {high:.3f}."
        )

    __repr__ = __str__


def gaps_of(panel: Panel, components: Components) -> Gaps | None:
    if (fill := components.fill) is None:
        return None
    lacking = pd.Series((~fill.present).sum(axis=0), panel.columns, name="missing")
    (few, many), (low, high) = ((min(x), max(x)) for x in zip(*fill.fits, strict=True))
    cells = int(lacking.sum())
    return Gaps(cells, cells / fill.present.size, lacking, (few, many), (low, high))


def decompose(values: Floats, expected: int | None = None) -> Components:
    """The components of (T, N) values, with any NaN filled for the purpose."""
    present = np.isfinite(values)
    if present.all():
        return Components(values, expected=expected)
    scores, cap = np.zeros((len(values), 0)), FIRST_CAP
    while True:
        model, fits = GapModel(values, scores), list[tuple[int, float]]()
        for draw in range(_DRAWS):
            components, p, best = quick_fit(model.filled(draw), cap)
            if cap < _MOST_FACTORS and (p == cap or missed_factors(components, p, cap, best.b)):
                cap = _MOST_FACTORS
                components, p, best = quick_fit(model.filled(draw), cap)
            fits.append((p, best.b))
            more = _more_scores(components, scores.shape[1], p)
            del components
            # One draw in three may see another factor by chance.
            if more is not None and (not draw or sum(q > scores.shape[1] for q, _ in fits) > 1):
                scores = more
                break
        else:
            filled = model.filled(fits.index(sorted(fits)[_DRAWS // 2]))
            fill = Fill(present, model.scores, model.slow_variance, tuple(fits))
            del model
            return Components(filled, expected=expected, fill=fill)
        del model


def _more_scores(components: Components, k: int, p: int) -> Floats | None:
    """The factors for the next fill, if one with k of them shows p > k."""
    if p <= k:
        return None
    values = components.eigenvalues
    count = k + int((values[k:p] >= _ECHO * values[k]).sum())
    return components.scores(count) / np.sqrt(values[:count])
