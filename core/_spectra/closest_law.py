"""The divergence of one residual spectrum from every law of a noise model."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws import Family, NoiseModel, Setting, noise_models
from factorscope.core._spectra.components import Components
from factorscope.core._spectra.divergence import B_GRID, Recipe, entropy

# Atoms that stand for a spectrum: few for binned masses, many for a curve without ripples.
_BINNED_ATOMS, _DRAWN_ATOMS = 12, 48


class Profile(NamedTuple):
    """The closest law, and the divergence along `B_GRID` at its other parameter."""

    b: float
    value: float
    divergence: float
    curve: Floats


def profile(
    nonzero: Floats,
    recipe: Recipe,
    p: int,
    model: NoiseModel | None = None,
    day_variance: Floats | None = None,
) -> Profile:
    """Fit b, and the model's other parameter, to a spectrum left by removing p components."""
    model = model or noise_models()["ar1"]
    laws, law_entropy = (
        law_table(model, recipe, p)
        if day_variance is None
        else _table(model, recipe, p, day_variance)
    )
    divergence = _from_laws(recipe.bin_spectrum(nonzero, p), laws, law_entropy)
    best = int(divergence.min(axis=1).argmin())
    b, lowest = _between_steps(divergence[best])
    return Profile(b, float(model.values[best]), lowest, divergence[best])


def rough_divergences(spectra: Floats, recipe: Recipe) -> Floats:
    """Each p's divergence from its closest AR(1) law, where row p has its spectrum from place p.

    The laws lie between those of a few p, which is much sooner on a panel of a new shape.
    """
    masses = np.array([recipe.bin_spectrum(row[p:], p) for p, row in enumerate(spectra)])
    curves = _from_laws(masses[:, None], *_rough_tables(recipe, len(spectra)))
    return np.array([_between_steps(curve)[1] for curve in curves])


def day_variance(components: Components, p: int, model: NoiseModel) -> Floats | None:
    """The residuals' variance across series on each day, for a model that reads it."""
    return np.square(components.residuals(p)).mean(axis=1) if model.reads_volatility else None


def law_at(
    model: NoiseModel, recipe: Recipe, p: int, b: float | Floats, value: float, days: Floats | None
) -> Family:
    """The law that a spectrum is compared with at these parameters, one for each b."""
    setting = Setting(recipe.ratio(p), recipe.kept(p), days, _DRAWN_ATOMS)
    return model.laws(recipe.law_b(np.atleast_1d(b), p), value, setting)


def _table(
    model: NoiseModel, recipe: Recipe, p: int, days: Floats | None = None
) -> tuple[Floats, Floats]:
    """Binned laws by (value, b, bin), and their entropies."""
    setting = Setting(recipe.ratio(p), recipe.kept(p), days, _BINNED_ATOMS)
    b = B_GRID if model.cheap else np.tanh(np.linspace(0, np.arctanh(B_GRID[-1]), 16))
    law_b = recipe.law_b(b, p)
    masses = np.stack([recipe.bin_laws(model.laws(law_b, v, setting).cdf, p) for v in model.values])
    if not model.cheap:
        # Imported here because it would add a third to every worker's start.
        from scipy.interpolate import CubicSpline

        # Square roots keep the masses positive, and are what the divergence is quadratic in.
        masses = CubicSpline(np.arctanh(b), np.sqrt(masses), axis=1)(np.arctanh(B_GRID)) ** 2
        masses /= masses.sum(axis=-1, keepdims=True)
    return masses, entropy(masses)


_small_tables, _large_tables = lru_cache(maxsize=512)(_table), lru_cache(maxsize=24)(_table)


def law_table(model: NoiseModel, recipe: Recipe, p: int) -> tuple[Floats, Floats]:
    """The table for a model that does not read the panel, shared by all panels of one shape."""
    return (_small_tables if model.cheap else _interpolated)(model, recipe, p)


def _interpolated(model: NoiseModel, recipe: Recipe, p: int) -> tuple[Floats, Floats]:
    # p moves a law only through c and the size correction, so a few tables and a line do.
    tables, parts = (_small_tables, 36) if model.cheap else (_large_tables, 12)
    stride = max(1, min(recipe.n_series, recipe.n_obs) // parts)
    anchor, share = p - p % stride, p % stride / stride
    if not share:
        return tables(model, recipe, p)
    below, above = (tables(model, recipe, q)[0] for q in (anchor, anchor + stride))
    masses = below + share * (above - below)
    return masses, entropy(masses)


@lru_cache(maxsize=8)
def _rough_tables(recipe: Recipe, count: int) -> tuple[Floats, Floats]:
    tables = [_interpolated(noise_models()["ar1"], recipe, p) for p in range(count)]
    return np.concatenate([t[0] for t in tables]), np.concatenate([t[1] for t in tables])


def _from_laws(masses: Floats, laws: Floats, law_entropy: Floats) -> Floats:
    """`jensen_shannon`, for laws whose entropies are known."""
    mixed = masses + laws
    mixed /= 2
    return np.maximum(entropy(mixed) - (entropy(masses) + law_entropy) / 2, 0)


def _between_steps(curve: Floats) -> tuple[float, float]:
    """The minimum of the parabola through the lowest grid point and its neighbours."""
    i = int(curve.argmin())
    if i in (0, curve.size - 1):
        return float(B_GRID[i]), float(curve[i])
    left, middle, right = curve[i - 1 : i + 2]
    shift = (left - right) / (2 * (left - 2 * middle + right))
    step = B_GRID[1] - B_GRID[0]
    return float(B_GRID[i] + shift * step), max(float(middle - (left - right) * shift / 4), 0.0)
