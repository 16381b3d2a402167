"""What the estimators take from scikit-learn, which is optional."""

import numpy as np
import pandas as pd

from factorscope.core._panels import MIN_ROWS, MIN_SERIES, Panel, Returns, checked_panel

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.covariance import EmpiricalCovariance
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "FactorModel and CleanCovariance need scikit-learn 1.6 or later. Install factorscope "
        "with its extra, factorscope[sklearn], or run: pip install scikit-learn."
    ) from error

__all__ = [
    "BaseEstimator",
    "EmpiricalCovariance",
    "TransformerMixin",
    "check_array",
    "check_is_fitted",
    "training_panel",
    "validate_data",
]


def training_panel(estimator: BaseEstimator, returns: Returns, gaps: str = "refuse") -> Panel:
    """Record the columns as scikit-learn does, and check them with messages that name them."""
    values = validate_data(
        estimator,
        returns,
        dtype=np.float64,
        ensure_all_finite=False,
        ensure_min_samples=MIN_ROWS,
        ensure_min_features=MIN_SERIES,
    )
    if isinstance(returns, pd.DataFrame):
        return checked_panel(pd.DataFrame(values, returns.index, returns.columns), gaps)
    names = getattr(estimator, "feature_names_in_", None)
    return checked_panel(pd.DataFrame(values, columns=names), gaps)
