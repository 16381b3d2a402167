"""Principal components, the spectra that they leave, and their distance from a law."""

from factorscope.core._spectra.closest_law import Profile, day_variance, profile, rough_divergences
from factorscope.core._spectra.components import (
    Components,
    Fill,
    autocorrelation,
    leading,
    spectrum,
    standardised,
)
from factorscope.core._spectra.divergence import B_GRID, RECIPES, Recipe
from factorscope.core._spectra.filling import GapModel, outer_sums
from factorscope.core._spectra.lapack import eigenpairs_of
from factorscope.core._spectra.overlay import Overlay, Remainder, outlines, quantiles

__all__ = [
    "B_GRID",
    "RECIPES",
    "Components",
    "Fill",
    "GapModel",
    "Overlay",
    "Profile",
    "Recipe",
    "Remainder",
    "autocorrelation",
    "day_variance",
    "eigenpairs_of",
    "leading",
    "outer_sums",
    "outlines",
    "profile",
    "quantiles",
    "rough_divergences",
    "spectrum",
    "standardised",
]
