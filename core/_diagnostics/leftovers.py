"""The correlations that factors remove, and those that they leave."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import Floats
from factorscope.core._spectra import Components, autocorrelation

_LAGS = 10


class Correlations(NamedTuple):
    """(N, N) correlations before and after removing p components, in one clustered order."""

    before: pd.DataFrame
    after: pd.DataFrame

    def closest_pairs(self, count: int, series: object = None) -> pd.DataFrame:
        """The pairs whose residuals are most correlated, of all or of those with `series`."""
        after, names = self.after.to_numpy(), self.after.index
        first, second = np.triu_indices(len(after), 1)
        if series is not None:
            second = np.flatnonzero(names != series)
            first = np.full(second.size, names.get_loc(series))
        top = np.argsort(-np.abs(after[first, second]), kind="stable")[:count]
        first, second = first[top], second[top]
        values = {"before": self.before.to_numpy()[first, second], "after": after[first, second]}
        return pd.DataFrame({"first": names[first], "second": names[second]} | values)


class OneSeries(NamedTuple):
    """What p components leave of one series: `residual` is in the series' own units."""

    r_squared: float
    residual: Floats
    autocorrelation: pd.Series


def correlations(components: Components, names: pd.Index, p: int) -> Correlations:
    # Imported here because it would slow every worker's start.
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import squareform

    before, after = (z.T @ z / len(z) for z in (components.z, components.residuals(p)))
    distance = squareform(np.sqrt(np.maximum(2 - 2 * before, 0)), checks=False)
    order = leaves_list(linkage(distance, "ward", optimal_ordering=len(names) <= 500))
    ordered = names[order]
    return Correlations(
        *(
            pd.DataFrame(matrix[np.ix_(order, order)], ordered, ordered)
            for matrix in (before, after)
        )
    )


def one_series(components: Components, p: int, column: int) -> OneSeries:
    left = components.z[:, [column]] - components.scores(p) @ components.vectors[[column], :p].T
    lags = pd.RangeIndex(1, min(_LAGS, components.n_obs - 2) + 1, name="lag")
    present = components.fill.present[:, column] if components.fill else True
    return OneSeries(
        float(1 - components.residual_variance(p)[column]),
        np.where(present, left[:, 0] * components.scale[column], np.nan),
        pd.Series([autocorrelation(left, lag)[0] for lag in lags], lags),
    )
