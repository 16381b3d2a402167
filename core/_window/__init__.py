"""The decomposed window, and the public functions that ask it one question each."""

from factorscope.core._window.answers import (
    assess,
    count_factors,
    edge_test,
    eigenvectors,
    explain_b,
    fit,
)
from factorscope.core._window.sensitivity import CLIP, Variant, count_variants
from factorscope.core._window.window import Window

__all__ = [
    "CLIP",
    "Variant",
    "Window",
    "assess",
    "count_factors",
    "count_variants",
    "edge_test",
    "eigenvectors",
    "explain_b",
    "fit",
]
