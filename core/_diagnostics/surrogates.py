"""Copies of the residuals that keep one cause of a wide bulk and destroy the others."""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import RECIPES, profile, spectrum, standardised


def b_own_dynamics(residuals: Floats, rng: np.random.Generator) -> float:
    """Rotating each series in time keeps its memory, and unties it from the others."""
    n_obs, n_series = residuals.shape
    rows = (np.arange(n_obs)[:, None] + rng.integers(n_obs, size=n_series)) % n_obs
    return _fit_b(np.take_along_axis(residuals, rows, axis=0), 0)


def b_volatility_only(residuals: Floats, rng: np.random.Generator) -> float:
    """Random signs keep the size of every move, and leave no correlation of any kind."""
    return _fit_b(standardised(residuals * rng.choice([-1.0, 1.0], residuals.shape))[0], 0)


def b_without_volatility(residuals: Floats, p: int) -> float:
    """Scaling each day to the same variance keeps the correlations, and so the rank."""
    size = np.sqrt(np.einsum("ij,ij->i", residuals, residuals))
    return _fit_b(standardised(residuals / np.maximum(size, 1e-12)[:, None])[0], p)


def _fit_b(z: Floats, p: int) -> float:
    n_obs, n_series = z.shape
    nonzero = spectrum(z, min(n_series, n_obs - 1) - p)
    return profile(nonzero, RECIPES["smooth"](n_series, n_obs), p).b
