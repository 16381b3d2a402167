"""The estimator, its peers and the data they read. Only the names in `__all__` are public."""

from factorscope.core._ar1_law import AR1Law
from factorscope.core._bootstrap import bootstrap
from factorscope.core._comparison import compare_noise_models
from factorscope.core._counts import count_factors, edge_test
from factorscope.core._data.market import read_market
from factorscope.core._data.read import read_panel
from factorscope.core._data.sectors import read_sectors
from factorscope.core._eigenvectors import eigenvectors
from factorscope.core._errors import FitWarning, InputError
from factorscope.core._explain import explain_b
from factorscope.core._fit import fit
from factorscope.core._generator import simulate_panel
from factorscope.core._market import simulated_market
from factorscope.core._result import FitResult
from factorscope.core._rolling import rolling
from factorscope.core._separable_law import SeparableLaw
from factorscope.core._store.datasets import load as load_dataset

__all__ = [
    "AR1Law",
    "FitResult",
    "FitWarning",
    "InputError",
    "SeparableLaw",
    "bootstrap",
    "compare_noise_models",
    "count_factors",
    "edge_test",
    "eigenvectors",
    "explain_b",
    "fit",
    "load_dataset",
    "read_market",
    "read_panel",
    "read_sectors",
    "rolling",
    "simulate_panel",
    "simulated_market",
]
