"""The spectral-distance estimator."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import FitWarning, one_of, whole_number
from factorscope.core._estimators.quick_fit import SEARCH_FROM, careful_fit
from factorscope.core._estimators.result import FitResult
from factorscope.core._estimators.surface import Pending, every_profile, surface_and_spectra
from factorscope.core._estimators.tie_break import break_tie, scores
from factorscope.core._laws import noise_models
from factorscope.core._panels import Panel, Returns, complete_panel
from factorscope.core._spectra import (
    B_GRID,
    RECIPES,
    Components,
    autocorrelation,
    profile,
)

SMALL_PANEL = 50


def fit(
    returns: Returns, max_factors: int = 20, *, noise: str = "ar1", recipe: str = "smooth"
) -> FitResult:
    """Find the number of factors p and the coefficient b that best explain the residual spectrum.

    Args:
        returns: (T, N), one row a date and one column a series, with no gaps.
        max_factors: The largest p to try. More than half of the spectrum always stays.
        noise: The residuals' model: ar1, arma, equicorrelation, neighbours, spread or volatility.
        recipe: "smooth", or "paper" for the estimator as printed, which overcounts.

    Raises:
        InputError: For gaps, constant series, text, or too few series or rows.

    Warns:
        FitWarning: When the optimum is on a bound, the panel is small, or the table
            misleads: prices, copied series, or dates that repeat, are shuffled or run across.
    """
    panel = complete_panel(returns)
    components = Components(panel.values, expected=whole_number("max_factors", max_factors, 0))
    result = fit_panel(panel, components, max_factors, noise, recipe)
    warn(result.warnings)
    return result


def fit_panel(
    panel: Panel,
    components: Components,
    max_factors: int = 20,
    noise: str = "ar1",
    recipe: str = "smooth",
) -> FitResult:
    """`fit` for callers that hold the components already and show the warnings themselves."""
    model = noise_models()[one_of("noise", noise, noise_models())]
    rules = RECIPES[one_of("recipe", recipe, RECIPES)](components.n_series, components.n_obs)
    cap = components.most_factors(whole_number("max_factors", max_factors, 0))
    default, profiles = (noise, recipe) == ("ar1", "smooth"), []
    if default and min(panel.values.shape) >= SEARCH_FROM:
        p, best = careful_fit(components, rules, cap)
        lowest = p
    else:
        profiles = every_profile(components, rules, cap, model)
        lowest = int(scores(profiles, rules.charge).argmin())
        p = break_tie(components, profiles, rules.charge) if default else lowest
        best = profiles[p]

    doubts = panel_doubts(panel, components) + bound_doubts(p, best.b, cap, max_factors)
    if model.parameter and 0 < abs(best.value) == np.abs(model.values).max():
        doubts.append(
            f"{model.parameter} sits on its bound, {best.value:g}. Try another noise model."
        )
    parts = factors, loadings, residuals = _split(panel, components, p)
    grids: dict[str, Any] = (
        surface_and_spectra(components, rules, profiles)
        if profiles
        else dict.fromkeys(("surface", "spectra"), Pending(components, parts, rules, cap, model))
    )
    return FitResult(
        p=p,
        b=best.b,
        divergence=best.divergence,
        divergence_mp=float(profile(components.residual_spectrum(p), rules, p).curve[0]),
        lag1=float(autocorrelation(components.residuals(p)).mean()),
        charge=rules.charge,
        tie_broken=p != lowest,
        eigenvalues=pd.Series(components.eigenvalues, pd.RangeIndex(1, components.size + 1)),
        factors=factors,
        loadings=loadings,
        residuals=residuals,
        variance_explained=components.variance_explained(p),
        noise=noise,
        recipe=recipe,
        parameters={"b": best.b} | ({model.parameter: best.value} if model.parameter else {}),
        max_factors=cap,
        warnings=tuple(doubts),
        **grids,
    )


def _split(panel: Panel, components: Components, p: int) -> tuple[pd.DataFrame, ...]:
    """The factors, the loadings and the residuals, under the user's labels."""
    names = pd.Index([f"F{k + 1}" for k in range(p)])
    size = np.sqrt(components.eigenvalues[:p])
    factors = components.scores(p) / size
    loadings = components.leading(p) * size * components.scale[:, None]
    residuals = components.z * components.scale
    residuals -= factors @ loadings.T
    return (
        pd.DataFrame(factors, panel.index, names),
        pd.DataFrame(loadings, panel.columns, names),
        pd.DataFrame(residuals, panel.index, panel.columns, copy=False),
    )


def panel_doubts(panel: Panel, components: Components) -> list[str]:
    doubts = list(panel.doubts)
    if min(panel.values.shape) < SMALL_PANEL:
        doubts.append(
            f"The panel is small: {components.n_series} series by {components.n_obs} rows, and "
            f"the law is a limit for large ones. Read p and b as rough, or use {SMALL_PANEL} or "
            "more of each."
        )
    if (missing := components.size - components.rank) > 1 + len(panel.copies):
        doubts.append(
            f"{missing} series or rows are copies or exact combinations of others, which piles "
            "eigenvalues at zero and inflates b. Drop them."
        )
    return doubts


def bound_doubts(p: int, b: float, cap: int, wanted: int) -> list[str]:
    doubts = []
    if p == cap > 0:
        remedy = "Raise max_factors" if cap == wanted else "Give more series and rows"
        doubts.append(f"p sits on its upper bound, {cap}, so there may be more factors. {remedy}.")
    if b >= B_GRID[-1]:
        doubts.append(
            f"b sits on its upper bound, {B_GRID[-1]}: the bulk is wider than any law tried. "
            "Check for prices, trends or bad ticks."
        )
    return doubts


def warn(doubts: tuple[str, ...] | list[str]) -> None:
    """Issue each doubt as a warning at the line that called the public function."""
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=3)
