"""The factor model and the cleaned covariance as scikit-learn estimators."""

from factorscope.core._sklearn.clean_covariance import CleanCovariance
from factorscope.core._sklearn.factor_model import FactorModel

__all__ = ["CleanCovariance", "FactorModel"]
