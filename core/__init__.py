"""The estimator, its peers and the data they read. Only the names in `__all__` are public."""

from factorscope.core._base import FitWarning, InputError, Result
from factorscope.core._covariance import clean_covariance, forecast_covariance
from factorscope.core._diagnostics import (
    Assessment,
    Eigenvector,
    Eigenvectors,
    Explanation,
    varimax,
)
from factorscope.core._estimators import EdgeTest, FitResult, Gaps
from factorscope.core._laws import AR1Law, SeparableLaw
from factorscope.core._panels import (
    ColumnPlan,
    Dataset,
    Flag,
    Note,
    Plan,
    SeriesPlan,
    TablePlan,
    Words,
)
from factorscope.core._portfolio import PortfolioRisk, portfolio_risk
from factorscope.core._reading import (
    AmbiguousInput,
    Limits,
    Upload,
    read_market,
    read_panel,
    read_sectors,
    read_weights,
)
from factorscope.core._runs import (
    Bootstrap,
    CovarianceComparison,
    bootstrap,
    compare_covariances,
    compare_noise_models,
    rolling,
    track_factors,
)
from factorscope.core._simulation import SimulatedDataset, simulate_panel, simulated_market
from factorscope.core._store import load_dataset
from factorscope.core._tracks import FactorHistory, compare_factors
from factorscope.core._window import assess, count_factors, edge_test, eigenvectors, explain_b, fit

__all__ = [
    "AR1Law",
    "AmbiguousInput",
    "Assessment",
    "Bootstrap",
    "ColumnPlan",
    "CovarianceComparison",
    "Dataset",
    "EdgeTest",
    "Eigenvector",
    "Eigenvectors",
    "Explanation",
    "FactorHistory",
    "FitResult",
    "FitWarning",
    "Flag",
    "Gaps",
    "InputError",
    "Limits",
    "Note",
    "Plan",
    "PortfolioRisk",
    "Result",
    "SeparableLaw",
    "SeriesPlan",
    "SimulatedDataset",
    "TablePlan",
    "Upload",
    "Words",
    "assess",
    "bootstrap",
    "clean_covariance",
    "compare_covariances",
    "compare_factors",
    "compare_noise_models",
    "count_factors",
    "edge_test",
    "eigenvectors",
    "explain_b",
    "fit",
    "forecast_covariance",
    "load_dataset",
    "portfolio_risk",
    "read_market",
    "read_panel",
    "read_sectors",
    "read_weights",
    "rolling",
    "simulate_panel",
    "simulated_market",
    "track_factors",
    "varimax",
]
