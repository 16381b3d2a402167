"""Every p's spectrum and divergences: the part of a fit that waits until somebody reads it."""

import weakref
from collections.abc import Sequence
from typing import Any

import pandas as pd

from factorscope.core._laws import NoiseModel
from factorscope.core._spectra import B_GRID, Components, Profile, Recipe, day_variance, profile


def every_profile(
    components: Components, recipe: Recipe, cap: int, model: NoiseModel
) -> list[Profile]:
    return [
        profile(
            components.residual_spectrum(p), recipe, p, model, day_variance(components, p, model)
        )
        for p in range(cap + 1)
    ]


def surface_and_spectra(
    components: Components, recipe: Recipe, profiles: Sequence[Profile]
) -> dict[str, Any]:
    """These two attributes of a `FitResult`."""
    curves = pd.DataFrame([found.curve for found in profiles], columns=pd.Index(B_GRID, name="b"))
    spectra = {p: recipe.on_law_scale(components.residual_spectrum(p), p) for p in curves.index}
    return {"surface": curves.rename_axis("p"), "spectra": spectra}


class Pending:
    """Stands in for `surface` and `spectra`, and computes them when called.

    It keeps no matrix that the result does not, so a list of results stays small: the panel is put
    together again from the fit's parts, unless someone else still holds its components.
    """

    def __init__(
        self,
        components: Components,
        parts: Sequence[pd.DataFrame],
        recipe: Recipe,
        cap: int,
        model: NoiseModel,
    ) -> None:
        self._components = weakref.ref(components)
        # pandas copies on write, so these stay as they are if the result's frames are edited.
        self._parts = [part.copy(deep=False) for part in parts]
        self._recipe, self._cap, self._model = recipe, cap, model

    def __call__(self) -> dict[str, Any]:
        factors, loadings, residuals = (part.to_numpy() for part in self._parts)
        components = self._components() or Components(factors @ loadings.T + residuals)
        profiles = every_profile(components, self._recipe, self._cap, self._model)
        return surface_and_spectra(components, self._recipe, profiles)
