"""From every p's best divergence to p̂."""

from collections.abc import Sequence

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.edge import run_edge_test
from factorscope.core._spectra import Components, Profile

_TIES_BELOW = 100


def scores(profiles: Sequence[Profile], charge: float) -> Floats:
    return np.array([found.divergence + charge * p for p, found in enumerate(profiles)])


def break_tie(components: Components, profiles: Sequence[Profile], charge: float) -> int:
    """The p with the lowest score, unless the panel is too small for its spectrum to decide.

    A few dozen eigenvalues look the same with some faint factors as with a little more memory.
    The order of the dates tells the two apart, so the edge test's count is taken when its score
    is within chance of the lowest and the memory it measures explains the bulk's width.
    """
    score = scores(profiles, charge)
    lowest, size = int(score.argmin()), min(components.n_series, components.n_obs)
    if size >= _TIES_BELOW:
        return lowest
    edge = run_edge_test(components, len(profiles) - 1)
    tied = score[edge.p] - score[lowest] <= 12 / size**2
    widths = [(1 + b * b) / (1 - b * b) for b in (profiles[edge.p].b, edge.lag1)]
    explained = abs(np.log(widths[0] / widths[1])) <= 12 * widths[1] / size
    return edge.p if tied and explained else lowest
