"""A block of returns, its principal components, and every answer that starts from them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any
from weakref import WeakSet

import pandas as pd

from factorscope.core._base import Floats, one_of, whole_number
from factorscope.core._diagnostics import (
    Assessment,
    Eigenvector,
    Explanation,
    assess_fit,
    explain,
    leading_vectors,
)
from factorscope.core._estimators import (
    FIRST_CAP,
    MOST_FACTORS,
    Counted,
    EdgeTest,
    FitResult,
    HeldOut,
    count_methods,
    decompose,
    fit_inside,
    fit_result,
    held_out,
    panel_doubts,
)
from factorscope.core._panels import Panel, Returns, checked_panel, span_words
from factorscope.core._spectra import Overlay, Remainder


class Window:
    """Checked returns with their decomposition. Its methods never warn: results carry the doubts.

    Args:
        returns: (T, N), with no constant series.
        notes: What the caller left out on the way here, to be shown with any answer.
        gaps: "refuse", or "use" to keep NaN in `panel` and decompose the `filled` panel.
        most_factors: How far the cap on p may be raised for a user who has set none.
        expected: How many components will be read, if that is known to be few.
        once: Runs `function(*arguments)` and may remember the answer. A server gives one that
            makes threads take turns. No argument refers to the window, and calls never nest.
    """

    def __init__(
        self,
        returns: Returns | Panel,
        notes: tuple[str, ...] = (),
        *,
        gaps: str = "refuse",
        most_factors: int = MOST_FACTORS,
        expected: int | None = None,
        once: Callable[..., Any] | None = None,
    ) -> None:
        self.panel = returns if isinstance(returns, Panel) else checked_panel(returns, gaps)
        self.components = decompose(self.panel.values, expected)
        self.notes, self._most_factors = notes, most_factors
        self._once = once or cache(lambda function, *arguments: function(*arguments))
        self._curves: dict[int, HeldOut] = {}
        self._fits: WeakSet[FitResult] = WeakSet()

    @property
    def rows(self) -> pd.DataFrame:
        return pd.DataFrame(self.panel.values, self.panel.index, self.panel.columns, copy=False)

    @property
    def filled(self) -> Floats:
        """The values that were decomposed: the panel's, with a drawn one in each hole."""
        return self.components.filled(self.panel.values)

    @property
    def span(self) -> str:
        return span_words(self.panel.index)

    @property
    def nbytes(self) -> int:
        """The memory of the panel, its components and the residuals of the fits so far."""
        return self.components.nbytes + self.panel.values.nbytes * (1 + len(self._fits))

    def fit(
        self,
        max_factors: int | None = FIRST_CAP,
        noise: str = "ar1",
        recipe: str = "smooth",
        *,
        p: int | None = None,
    ) -> FitResult:
        """The fit at p̂, or at the user's own `p`. A cap of None is `roomy_cap`."""
        if max_factors is None:
            max_factors = self.roomy_cap(noise, recipe)
        result = self._once(fit_result, self.panel, self.components, max_factors, noise, recipe, p)
        self._fits.add(result)
        return result

    def roomy_cap(self, noise: str = "ar1", recipe: str = "smooth") -> int:
        """For a user who has set no cap: the usual one, raised until p̂ is inside it."""
        inside = fit_inside(lambda cap: self.fit(cap, noise, recipe), self._most_factors)
        return max(inside.max_factors, FIRST_CAP)

    def count(self, method: str, max_factors: int) -> Counted:
        """One count of factors, with the panel's doubts before its own."""
        name = method.lower() if isinstance(method, str) else method
        count = count_methods()[one_of("method", name, count_methods())]
        wanted = whole_number("max_factors", max_factors, 0)
        found = self._once(count.of, self.components, wanted)
        twins = self._once(count.twin_doubts, self.panel, self.components, found.p, wanted)
        # Only the spectral distance compares the spectrum with a law, which needs a large panel.
        first = panel_doubts(self.panel, self.components) if name == "sd" else self.panel.doubts
        return found._replace(doubts=(*first, *found.doubts, *twins))

    def edge_test(self, max_factors: int) -> EdgeTest:
        found, eigenvalues = self.count("edge", max_factors), self.components.eigenvalues.tolist()
        return EdgeTest(found.p, found.extras["lag1"], tuple(eigenvalues), found.doubts)

    def assessment(
        self, result: FitResult, wanted_cap: int | None, *, brief: bool = False
    ) -> Assessment:
        """How the p̂ of one of this window's fits, and every other count, do on held-out days.

        A `brief` one has the same headline and advice sooner, and may lack the other counts.
        """
        if brief:
            self._curves[result.p_hat] = self._once(held_out, self.components, result.p_hat)
        seen = self._curves.get(result.p_hat)
        return self._once(assess_fit, self.panel, self.components, result, wanted_cap, seen, brief)

    def explanation(self, max_factors: int, *, p: int | None = None, seed: int = 0) -> Explanation:
        result = self.fit(max_factors, p=p)
        found = self._once(explain, self.components, result.p, result.b, seed)
        return replace(found, warnings=result.warnings)

    def eigenvectors(
        self, count: int, sectors: pd.DataFrame | None, rotate: bool = False
    ) -> list[Eigenvector]:
        return leading_vectors(self.panel, self.components, count, sectors, rotate)

    def factors(self, p: int, sectors: pd.DataFrame | None) -> list[Eigenvector]:
        """The p factors as every answer names them: turned by varimax."""
        return self.eigenvectors(p, sectors, rotate=True) if p else []

    def remainder(self, p: int, noise: str = "ar1", recipe: str = "smooth") -> Remainder:
        return Remainder(self.components, p, noise, recipe)

    def remainders(self, cap: int, noise: str = "ar1", recipe: str = "smooth") -> list[Remainder]:
        """What each p from 0 leaves, to the six digits that are plenty for a picture."""
        cap = self.components.most_factors(cap)
        quick = self.components.in_single(cap)
        return [Remainder(quick, p, noise, recipe) for p in range(cap + 1)]

    def overlay(self, p: int, b: float, noise: str = "ar1", recipe: str = "smooth") -> Overlay:
        return self.remainder(p, noise, recipe).at(b)
