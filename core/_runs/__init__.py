"""Many fits at once, in parallel and through the cache."""

from factorscope.core._runs.bootstrap import Bootstrap, BootstrapRun, bootstrap
from factorscope.core._runs.comparison import ComparisonRun, NoiseRanking, compare_noise_models
from factorscope.core._runs.experiments import (
    FACTORS,
    MAX_DRAWS,
    NOISE_ROWS,
    PRESETS,
    SHAPES,
    STRUCTURES,
    Axis,
    Design,
    ExperimentRun,
    estimate,
    exact_by_noise,
    noise_designs,
    printed,
)
from factorscope.core._runs.moving import MovingWindows, packed, unpacked
from factorscope.core._runs.risk import RiskRun, compare_covariances, usual_rows, usual_walk
from factorscope.core._runs.risk_comparison import CovarianceComparison, risk_margin, rows_a_year
from factorscope.core._runs.risk_latest import LatestMatrix, latest_matrix
from factorscope.core._runs.risk_window import CLEANED, risk_estimators, tradable
from factorscope.core._runs.rolling import RollingFits, RollingRun, rolling, rolling_csv
from factorscope.core._runs.rolling_window import USUAL_COUNTS
from factorscope.core._runs.runner import Run, Runner, run_to_end
from factorscope.core._runs.tracks import TracksRun, track_factors
from factorscope.core._runs.workers import Backlog, Claim, Order, Row, Workers, blas

__all__ = [
    "CLEANED",
    "FACTORS",
    "MAX_DRAWS",
    "NOISE_ROWS",
    "PRESETS",
    "SHAPES",
    "STRUCTURES",
    "USUAL_COUNTS",
    "Axis",
    "Backlog",
    "Bootstrap",
    "BootstrapRun",
    "Claim",
    "ComparisonRun",
    "CovarianceComparison",
    "Design",
    "ExperimentRun",
    "LatestMatrix",
    "MovingWindows",
    "NoiseRanking",
    "Order",
    "RiskRun",
    "RollingFits",
    "RollingRun",
    "Row",
    "Run",
    "Runner",
    "TracksRun",
    "Workers",
    "blas",
    "bootstrap",
    "compare_covariances",
    "compare_noise_models",
    "estimate",
    "exact_by_noise",
    "latest_matrix",
    "noise_designs",
    "packed",
    "printed",
    "risk_estimators",
    "risk_margin",
    "rolling",
    "rolling_csv",
    "rows_a_year",
    "run_to_end",
    "track_factors",
    "tradable",
    "unpacked",
    "usual_rows",
    "usual_walk",
]
