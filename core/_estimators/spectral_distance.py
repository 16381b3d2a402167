"""The spectral-distance estimator: p̂, b̂ and the reasons to doubt them."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from factorscope.core._base import FitWarning, one_of
from factorscope.core._estimators.quick_fit import SEARCH_FROM, careful_fit
from factorscope.core._estimators.tie_break import break_tie, scores
from factorscope.core._laws import noise_models
from factorscope.core._panels import Panel
from factorscope.core._spectra import B_GRID, RECIPES, Components, Profile, day_variance, profile

SMALL_PANEL = 50


class Estimate(NamedTuple):
    """p̂ and its closest law. `profiles` has every p's, or is empty if a search skipped some."""

    p: int
    best: Profile
    cap: int
    tie_broken: bool
    profiles: list[Profile]


def estimate(
    components: Components, wanted: int, noise: str = "ar1", recipe: str = "smooth"
) -> Estimate:
    one_of("noise", noise, noise_models())
    rules = RECIPES[one_of("recipe", recipe, RECIPES)](components.n_series, components.n_obs)
    cap, default = components.most_factors(wanted), (noise, recipe) == ("ar1", "smooth")
    if default and min(components.z.shape) >= SEARCH_FROM:
        return Estimate(*careful_fit(components, rules, cap), cap, False, [])
    profiles = [profile_at(components, p, noise, recipe) for p in range(cap + 1)]
    lowest = int(scores(profiles, rules.charge).argmin())
    p = break_tie(components, profiles, rules.charge) if default else lowest
    return Estimate(p, profiles[p], cap, p != lowest, profiles)


def profile_at(components: Components, p: int, noise: str, recipe: str) -> Profile:
    """The closest law to the spectrum that p factors leave."""
    model, rules = noise_models()[noise], RECIPES[recipe](components.n_series, components.n_obs)
    days = day_variance(components, p, model)
    return profile(components.residual_spectrum(p), rules, p, model, days)


def law_doubts(best: Profile, noise: str = "ar1") -> list[str]:
    model, doubts = noise_models()[noise], []
    if best.b >= B_GRID[-1]:
        doubts.append(
            f"b sits on its upper bound, {B_GRID[-1]}: the bulk is wider than any law tried. "
            "Check for prices, trends or bad ticks."
        )
    if model.parameter and 0 < abs(best.value) == np.abs(model.values).max():
        doubts.append(
            f"{model.parameter} sits on its bound, {best.value:g}. Try another noise model."
        )
    return doubts


def panel_doubts(panel: Panel, components: Components) -> list[str]:
    """The table's own doubts, and why no law may describe this panel's spectrum."""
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


def warn(doubts: Iterable[str]) -> None:
    """Issue each doubt as a warning at the line that called the public function."""
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=3)
