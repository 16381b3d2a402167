"""Decompose a panel with holes: choose how many factors fill them, and say how much that matters.

Filling with too many factors makes them real in the filled panel, so the count rises from 0 and
stops when the filled panel shows no more factors than filled it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import Floats
from factorscope.core._estimators.cap import FIRST_CAP, above_last_gap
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
        p_range, b_range: Where p̂ and b̂ of the default fit might lie had nothing been missing.
            They span several draws of the missing values, and the shift that cutting such holes
            once more causes. Weak factors that the holes hid are not in `p_range`, and both
            assume that a value's size is not why it is missing.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(60, 120, p=3, seed=1)
        >>> returns.iloc[:12, 0] = float("nan")
        >>> fs.fit(returns, gaps="use").gaps.cells
        12
    """

    cells: int
    share: float
    by_series: pd.Series
    p_range: tuple[int, int]
    b_range: tuple[float, float]
    _beyond_cap: bool = False

    def __str__(self) -> str:
        (few, many), (low, high) = self.p_range, self.b_range
        p = str(few) if few == many else f"{few} to {many}"
        b = " to ".join(dict.fromkeys((f"{low:.2f}", f"{high:.2f}")))
        # The ranges ignore the fit's cap, whose effect must not pass for that of the gaps.
        known = "Were they known and the cap lifted" if self._beyond_cap else "Were they known"
        share = f"{self.share:.1%}" if self.share >= 0.001 else "under 0.1%"
        return (
            f"{self.cells:,} value{'s were' if self.cells > 1 else ' was'} missing ({share}), in "
            f"{(self.by_series > 0).sum():,} of {len(self.by_series):,} series. {known}, "
            f"p̂ might be {p}, and b̂ {b}. Gaps can also hide the weakest factors."
        )

    __repr__ = __str__


def gaps_of(panel: Panel, components: Components, cap: int) -> Gaps | None:
    if (fill := components.fill) is None:
        return None
    lacking = pd.Series((~fill.present).sum(axis=0), panel.columns, name="missing")
    (few, many), (low, high) = ((min(x), max(x)) for x in zip(*fill.fits, strict=True))
    cells = int(lacking.sum())
    return Gaps(cells, cells / fill.present.size, lacking, (few, many), (low, high), many > cap)


def decompose(values: Floats, expected: int | None = None, *, ranges: bool = True) -> Components:
    """The components of (T, N) values, with any NaN filled for the purpose.

    Args:
        expected: As for `Components`.
        ranges: False saves a fit, where nobody will ask how much the holes matter.
    """
    present = np.isfinite(values)
    if present.all():
        return Components(values, expected=expected)
    model, fits, cap = _settled(values)
    middle = sorted(fits)[_DRAWS // 2]
    filled, scores, slow = model.filled(fits.index(middle)), model.scores, model.slow_variance
    del model
    if ranges:
        fits.append(_without_holes(filled, present, scores, middle, cap))
    return Components(filled, expected=expected, fill=Fill(present, scores, slow, tuple(fits)))


def _settled(values: Floats) -> tuple[GapModel, list[tuple[int, float]], int]:
    """The first model whose draws show no more factors than it has, their p̂ and b̂, and the cap."""
    scores: Floats = np.zeros((len(values), 0))
    cap = FIRST_CAP
    while True:
        model, fits, k = GapModel(values, scores), list[tuple[int, float]](), scores.shape[1]
        for draw in range(_DRAWS):
            components, p, best = quick_fit(model.filled(draw), cap)
            if cap < _MOST_FACTORS and (p == cap or above_last_gap(components, cap)):
                cap = _MOST_FACTORS
                components, p, best = quick_fit(model.filled(draw), cap)
            fits.append((p, best.b))
            # Once the first draw is content, it takes a majority to go on.
            if p > k and (not draw or sum(q > k for q, _ in fits) > _DRAWS // 2):
                scores = _more_scores(components, k, p)
                break
        else:
            return model, fits, cap
        del model, components


def _without_holes(
    filled: Floats, present: NDArray[np.bool_], scores: Floats, found: tuple[int, float], cap: int
) -> tuple[int, float]:
    """A guess at the whole panel's p̂ and b̂: undo what cutting such holes again does to `found`.

    Drawn residuals are independent across series, so they thin out what real ones share.
    """
    others = np.random.default_rng(0).permutation(present.shape[1])
    holed = np.where(present[::-1, others], filled, np.nan)
    still = ~(np.fmax.reduce(holed) > np.fmin.reduce(holed))
    holed[:, still] = filled[:, still]
    _, p, best = quick_fit(GapModel(holed, scores).filled(_DRAWS), cap)
    # Each cut thins g, the bulk's variance, by the share of pairs that it leaves whole.
    g, again = ((1 + b * b) / (1 - b * b) for b in (found[1], best.b))
    g = max(g + (g - again) / present.mean() ** 2, 1.0)
    return max(2 * found[0] - p, 0), float(np.sqrt((g - 1) / (g + 1)))


def _more_scores(components: Components, k: int, p: int) -> Floats:
    """The factors for the next fill, if one with k of them shows p > k."""
    values = components.eigenvalues
    count = k + int((values[k:p] >= _ECHO * values[k]).sum())
    return components.scores(count) / np.sqrt(values[:count])
