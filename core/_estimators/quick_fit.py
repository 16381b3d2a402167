"""Find p̂ from a few residual spectra instead of all of them.

A first-order formula gives every p's spectrum almost for free. Exact spectra then correct those
guesses near the minimum, until no other p is within the guesses' error of the best one.
Nothing is carried between panels, so the answer depends on the panel alone.
"""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.tie_break import break_tie
from factorscope.core._spectra import (
    RECIPES,
    Components,
    Profile,
    Recipe,
    profile,
    rough_divergences,
)

# Below this many eigenvalues, trying every p in float64 is cheap enough.
SEARCH_FROM = 120
# `fit` allows its guesses this many times the error that a rolling window does.
_CAUTION = 3.0


def quick_fit(values: Floats, max_factors: int) -> tuple[Components, int, Profile]:
    """The default estimator's p̂ and b̂ on (T, N) complete values, to about four decimals."""
    recipe = RECIPES["smooth"](values.shape[1], values.shape[0])
    if min(values.shape) < SEARCH_FROM:
        components = Components(values)
        counts = range(components.most_factors(max_factors) + 1)
        profiles = [_exact(components, recipe, p) for p in counts]
        p = break_tie(components, profiles, recipe.charge)
        return components, p, profiles[p]
    components = Components(values, single=True, expected=max_factors)
    if components.too_faint(min(max_factors, (components.size - 1) // 2)):
        components = Components(values)
    p, known = _search(components, recipe, components.most_factors(max_factors), 1.0)
    if len(tied := _near(known, p, recipe, 0.001)) > 1:
        p, best = _lowest(Components(values), recipe, tied)
        return components, p, best
    return components, p, known[p]


def careful_fit(components: Components, recipe: Recipe, cap: int) -> tuple[int, Profile]:
    """The p with the lowest score and its profile, to every digit: float32 only shortlists."""
    p, known = _search(components, recipe, cap, _CAUTION)
    return _lowest(components, recipe, _near(known, p, recipe, 0.02))


def _near(known: dict[int, Profile], p: int, recipe: Recipe, charges: float) -> list[int]:
    """The counts that score within so many charges of p, which float32 cannot be left to rank."""
    tied = known[p].divergence + (p + charges) * recipe.charge
    return [q for q in sorted(known) if known[q].divergence + q * recipe.charge <= tied]


def _lowest(components: Components, recipe: Recipe, counts: list[int]) -> tuple[int, Profile]:
    exact = {q: _exact(components, recipe, q) for q in counts}
    p = min(exact, key=lambda q: exact[q].divergence + q * recipe.charge)
    return p, exact[p]


def _exact(components: Components, recipe: Recipe, p: int) -> Profile:
    return profile(components.residual_spectrum(p), recipe, p)


def _search(
    components: Components, recipe: Recipe, cap: int, caution: float
) -> tuple[int, dict[int, Profile]]:
    """The best p, and the profile of each p that had to be tried."""
    counts = np.arange(cap + 1)
    charges = recipe.charge * counts
    weights = 1 / components.residual_variances(cap)
    # The guess is that standardising again only rescales each remaining component.
    guesses = rough_divergences(components.weighted_means(weights) * components.eigenvalues, recipe)
    unevenness = weights.var(axis=1) / weights.mean(axis=1) ** 2
    short, long = sorted(components.z.shape)
    p = int(np.argmin(guesses + charges))
    known: dict[int, Profile] = {}
    while p not in known:
        # The first guess is mostly right, so it alone is worth the components' full precision.
        if len(known) == 1:
            components = components.in_single(cap)
        known[p] = _exact(components, recipe, p)
        tried = np.array(sorted(known))
        errors = np.array([known[q].divergence for q in tried]) - guesses[tried]
        distance = np.abs(counts[:, None] - tried).min(axis=1)
        # How far a guess's error can move in one step. It then grows as a random walk.
        # Guesses that miss by several charges, as they do in faint noise, are also erratic.
        worst = np.abs(errors).max()
        erratic = worst > 2.5 * recipe.charge or short < 250
        margin = np.sqrt(long / short) * (0.2 * recipe.charge + (1.5 if erratic else 0.3) * worst)
        margin += 0.25 * recipe.charge * unevenness
        hope = guesses + np.interp(counts, tried, errors) - caution * margin * np.sqrt(distance)
        # No divergence is below zero, which rules out every p whose charge alone is too high.
        p = int(np.argmin(np.maximum(hope, 0.0) + charges))
    return p, known
