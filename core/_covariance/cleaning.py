"""One entry to every way of cleaning a covariance."""

from __future__ import annotations  # Or help() spells ArrayLike out, in hundreds of letters.

from typing import overload

import numpy as np
import pandas as pd
import scipy  # It loads a subpackage on first use, and these would slow every start.
from numpy.typing import ArrayLike, NDArray

from factorscope.core._base import Floats, InputError, one_of, whole_number
from factorscope.core._covariance.blend import blended
from factorscope.core._covariance.classic import clipped, factor_model, nonlinear_shrinkage
from factorscope.core._covariance.gaps import completed
from factorscope.core._estimators import count_methods, panel_doubts, spread_doubts, warn
from factorscope.core._panels import Panel, Returns, checked_panel
from factorscope.core._spectra import Components, standardised

FROM_ROWS = {"blend": blended, "clip": clipped, "nonlinear": nonlinear_shrinkage}
CLEANINGS = (*FROM_ROWS, "factor")


@overload
def clean_covariance(
    returns: pd.DataFrame, method: str = ..., max_factors: int = ..., *, gaps: str = ...
) -> pd.DataFrame: ...
@overload
def clean_covariance(  # type: ignore[overload-cannot-match]
    returns: ArrayLike, method: str = ..., max_factors: int = ..., *, gaps: str = ...
) -> Floats: ...
def clean_covariance(
    returns: Returns, method: str = "blend", max_factors: int = 20, *, gaps: str = "refuse"
) -> pd.DataFrame | Floats:
    """Estimate the covariance of the series, with the noise taken out of its spectrum.

    Args:
        returns: (T, N). Oldest row first, unless the rows have dates.
        method: "blend" evens out volatility, measures eigenvalues on held-out rows and mixes in
            clusters of series. "factor" is the p̂ factors of `fit` with independent residuals,
            "clip" is Marchenko–Pastur clipping, and "nonlinear" is Ledoit and Wolf's
            quadratic-inverse shrinkage of the correlations.
        max_factors: The largest p̂ that "factor" considers.
        gaps: "use" to keep series with missing values. A late series' risk is then carried
            through the years that it missed by the others. One with too few values is named in a
            warning and left out.

    Returns:
        (N, N), positive definite even when N > T, in the returns' own units and period.
        A table with labels gives a DataFrame with its columns on both sides.

    Raises:
        InputError: For gaps, constant series, text, or too few series or rows.

    Warns:
        FitWarning: When the input looks like prices, or the method is weak at this size.

    Example:
        >>> import factorscope as fs
        >>> import numpy as np
        >>> returns = fs.simulate_panel(80, 60, p=3)  # More series than rows.
        >>> covariance = fs.clean_covariance(returns)
        >>> covariance.shape, bool(np.linalg.eigvalsh(covariance).min() > 0)
        ((80, 80), True)
    """
    panel = checked_panel(returns, gaps)
    matrix, doubts = cleaned(panel, method, max_factors)
    warn(doubts)
    if isinstance(returns, np.ndarray | list | tuple):
        return matrix
    return pd.DataFrame(matrix, panel.columns, panel.columns)


def cleaned(panel: Panel, method: str, max_factors: int) -> tuple[Floats, list[str]]:
    """The matrix and the reasons to doubt it, for callers that show those themselves."""
    one_of("method", method, CLEANINGS)
    wanted = whole_number("max_factors", max_factors, 0)
    values, doubts = completed(panel.values[time_order(panel)]), list(panel.doubts)
    n_obs, n_series = values.shape
    z, scale = standardised(values)
    if method == "factor":
        components = Components(values)
        counted = count_methods()["sd"].of(components, wanted)
        matrix = factor_model(components, counted.p)
        doubts = [*panel_doubts(panel, components), *counted.doubts]
    else:
        matrix = FROM_ROWS[method](z)
    if method == "nonlinear" and 0.9 < n_series / n_obs < 1.1:
        doubts.append(
            f"With {n_series} series and {n_obs} rows, N is close to T, where nonlinear "
            "shrinkage leaves some eigenvalues far too small. Use the default method."
        )
    matrix = in_units(matrix, scale, n_obs)
    if method in ("factor", "clip"):
        doubts += spread_doubts(values, panel.columns, matrix)
    return matrix, doubts


def time_order(panel: Panel) -> slice | NDArray[np.intp]:
    """What puts the oldest row first, since the latest count for more."""
    if panel.dates is None or panel.dates.is_monotonic_increasing:
        return slice(None)
    return panel.dates.argsort(kind="stable")


def in_units(matrix: Floats, scale: Floats, n_obs: int) -> Floats:
    """From standardised series back to their own units, dividing by T − 1 as pandas does."""
    if not 1e-150 < scale.min() <= scale.max() < 1e150:
        raise InputError(
            f"The series' deviations run from {scale.min():.1e} to {scale.max():.1e}, so their "
            "squares do not fit in a float. Rescale them."
        )
    scaled = matrix * (scale * n_obs / (n_obs - 1) / 2)
    scaled *= scale[:, None]
    return scaled + scaled.T


def least_variance(covariance: Floats, cost: Floats | None = None) -> Floats:
    """The weights with a sum of 1 and the least variance, short positions allowed.

    A singular matrix has many portfolios of no variance, and the ridge picks the smallest.
    With `cost`, the sum is of each weight times its cost.
    """
    ridged = covariance.copy()
    ridged[np.diag_indices_from(ridged)] *= 1 + 1e-10
    cost = np.ones(len(ridged)) if cost is None else cost
    try:
        weights = scipy.linalg.cho_solve(scipy.linalg.cho_factor(ridged.T), cost)
    except np.linalg.LinAlgError:  # Rounding has left a singular matrix a negative eigenvalue.
        weights = np.linalg.solve(ridged, cost)
    return weights / (cost @ weights)
