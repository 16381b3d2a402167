"""Find p̂ from a few residual spectra instead of all of them.

A first-order formula gives every p's spectrum almost for free. Exact spectra then correct those
guesses near the minimum, until no other p is within the guesses' error of the best one.
Nothing is carried between panels, so the answer depends on the panel alone.
"""

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._estimators.tie_break import break_tie
from factorscope.core._spectra import RECIPES, Components, Profile, Recipe, profile

# Below this many eigenvalues, trying every p in float64 is cheap enough.
_SMALL = 120


def quick_fit(values: Floats, max_factors: int) -> tuple[Components, int, Profile]:
    """The default estimator's p̂ and b̂ on (T, N) complete values, without the surface."""
    recipe = RECIPES["smooth"](values.shape[1], values.shape[0])
    small = min(values.shape) < _SMALL
    components = Components(values, single=not small)
    cap = min(max_factors, (components.size - 1) // 2)
    if not small and components.residual_variance(cap).min() < 1e-3:
        # float32 cannot resolve residuals this faint.
        components = Components(values)
    counts = np.arange(components.most_factors(max_factors) + 1)
    charges = recipe.charge * counts

    def exact(p: int) -> Profile:
        return profile(components.residual_spectrum(p), recipe, p)

    if small:
        profiles = [exact(int(p)) for p in counts]
        p = break_tie(components, profiles, recipe.charge)
        return components, p, profiles[p]

    weights = np.array([1 / components.residual_variance(int(p)) for p in counts])
    guesses = _guesses(components, recipe, weights)
    unevenness = weights.var(axis=1) / weights.mean(axis=1) ** 2
    oblong = np.sqrt(max(values.shape) / min(values.shape))
    p = int(np.argmin(guesses + charges))
    known: dict[int, Profile] = {}
    while p not in known:
        known[p] = exact(p)
        tried = np.array(sorted(known))
        errors = np.array([known[q].divergence for q in tried]) - guesses[tried]
        distance = np.abs(counts[:, None] - tried).min(axis=1)
        # How far a guess's error can move in one step. It then grows as a random walk.
        # Guesses that miss by several charges, as they do in faint noise, are also erratic.
        worst = np.abs(errors).max()
        erratic = worst > 2.5 * recipe.charge or min(values.shape) < 250
        margin = oblong * (0.2 * recipe.charge + (1.5 if erratic else 0.3) * worst)
        margin += 0.25 * recipe.charge * unevenness
        hope = guesses + np.interp(counts, tried, errors) - margin * np.sqrt(distance)
        # No divergence is below zero, which rules out every p whose charge alone is too high.
        p = int(np.argmin(np.maximum(hope, 0.0) + charges))
    return components, p, known[p]


def _guesses(components: Components, recipe: Recipe, weights: Floats) -> Floats:
    """Each p's divergence if standardising again only rescaled each remaining component."""
    squares = np.square(components.vectors)
    spectra = weights.astype(squares.dtype) @ squares * components.eigenvalues
    return np.array([profile(row[p:], recipe, p).divergence for p, row in enumerate(spectra)])
