"""The fit, and every count of factors."""

from factorscope.core._estimators.cap import FIRST_CAP, MOST_FACTORS, fit_inside
from factorscope.core._estimators.count import Counted, count_methods
from factorscope.core._estimators.edge import EdgeTest, run_edge_test
from factorscope.core._estimators.held_out import held_out
from factorscope.core._estimators.quick_fit import quick_fit
from factorscope.core._estimators.result import FitResult, fit_result, summary_rows
from factorscope.core._estimators.spectral_distance import (
    SMALL_PANEL,
    missed_factors,
    panel_doubts,
    warn,
)

__all__ = [
    "FIRST_CAP",
    "MOST_FACTORS",
    "SMALL_PANEL",
    "Counted",
    "EdgeTest",
    "FitResult",
    "count_methods",
    "fit_inside",
    "fit_result",
    "held_out",
    "missed_factors",
    "panel_doubts",
    "quick_fit",
    "run_edge_test",
    "summary_rows",
    "warn",
]
