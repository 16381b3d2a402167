"""Covariance matrices with the noise taken out of their spectrum."""

from factorscope.core._covariance.classic import (
    factor_model,
    linear_shrinkage,
    nonlinear_shrinkage,
    unit_diagonal,
)
from factorscope.core._covariance.cleaning import (
    CLEANINGS,
    FROM_ROWS,
    clean_covariance,
    cleaned,
    in_units,
    least_variance,
    time_order,
)
from factorscope.core._covariance.eigen import FLOOR, noise_edge
from factorscope.core._covariance.forecast import forecast_covariance, forecast_of
from factorscope.core._covariance.gaps import completed

__all__ = [
    "CLEANINGS",
    "FLOOR",
    "FROM_ROWS",
    "clean_covariance",
    "cleaned",
    "completed",
    "factor_model",
    "forecast_covariance",
    "forecast_of",
    "in_units",
    "least_variance",
    "linear_shrinkage",
    "noise_edge",
    "nonlinear_shrinkage",
    "time_order",
    "unit_diagonal",
]
