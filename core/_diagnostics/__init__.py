"""What a fit means."""

from factorscope.core._diagnostics.assess import assess_fit, regimes_note
from factorscope.core._diagnostics.assessment import Assessment, counts_table
from factorscope.core._diagnostics.eigenvectors import (
    Eigenvector,
    Eigenvectors,
    Named,
    known_tickers,
    leading_names,
    leading_vectors,
)
from factorscope.core._diagnostics.explain import Explanation, explain
from factorscope.core._diagnostics.leftovers import Correlations, correlations, one_series
from factorscope.core._diagnostics.naming import EVERYTHING, distinct_names
from factorscope.core._diagnostics.rotation import market_turn, varimax, varimax_turn
from factorscope.core._diagnostics.surrogates import b_without_volatility

__all__ = [
    "EVERYTHING",
    "Assessment",
    "Correlations",
    "Eigenvector",
    "Eigenvectors",
    "Explanation",
    "Named",
    "assess_fit",
    "b_without_volatility",
    "correlations",
    "counts_table",
    "distinct_names",
    "explain",
    "known_tickers",
    "leading_names",
    "leading_vectors",
    "market_turn",
    "one_series",
    "regimes_note",
    "varimax",
    "varimax_turn",
]
