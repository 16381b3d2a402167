"""The fit, and every count of factors."""

from factorscope.core._estimators.cap import (
    FIRST_CAP,
    TOO_LOW,
    above_last_gap,
    fit_inside,
    missed_factors,
)
from factorscope.core._estimators.count import Counted, count_methods, held_out_count
from factorscope.core._estimators.edge import EdgeTest, run_edge_test
from factorscope.core._estimators.held_out import MOST_FACTORS, HeldOut, held_out
from factorscope.core._estimators.quick_fit import quick_fit
from factorscope.core._estimators.result import FitResult, fit_result, summary_rows
from factorscope.core._estimators.spectral_distance import (
    SMALL_PANEL,
    panel_doubts,
    warn,
)
from factorscope.core._estimators.through_gaps import Gaps, decompose
from factorscope.core._estimators.twins import TWINS, spread_doubts, twin_doubts

__all__ = [
    "FIRST_CAP",
    "MOST_FACTORS",
    "SMALL_PANEL",
    "TOO_LOW",
    "TWINS",
    "Counted",
    "EdgeTest",
    "FitResult",
    "Gaps",
    "HeldOut",
    "above_last_gap",
    "count_methods",
    "decompose",
    "fit_inside",
    "fit_result",
    "held_out",
    "held_out_count",
    "missed_factors",
    "panel_doubts",
    "quick_fit",
    "run_edge_test",
    "spread_doubts",
    "summary_rows",
    "twin_doubts",
    "warn",
]
