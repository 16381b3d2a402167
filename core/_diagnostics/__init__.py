"""What a fit means."""

from factorscope.core._diagnostics.eigenvectors import (
    Eigenvector,
    eigenvectors,
    known_tickers,
    leading_vectors,
)
from factorscope.core._diagnostics.explain import Explanation, explain, explain_b
from factorscope.core._diagnostics.rotation import varimax
from factorscope.core._diagnostics.surrogates import b_without_volatility

__all__ = [
    "Eigenvector",
    "Explanation",
    "b_without_volatility",
    "eigenvectors",
    "explain",
    "explain_b",
    "known_tickers",
    "leading_vectors",
    "varimax",
]
