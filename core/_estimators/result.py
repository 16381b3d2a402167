"""What a fit found, under the user's labels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, InputError, Result, counted, row_label, whole_number
from factorscope.core._estimators.cap import cap_doubts, missed_factors
from factorscope.core._estimators.methods import methods_text
from factorscope.core._estimators.spectral_distance import (
    estimate,
    law_doubts,
    panel_doubts,
    profile_at,
)
from factorscope.core._estimators.through_gaps import Gaps, gaps_of
from factorscope.core._estimators.twins import twin_doubts
from factorscope.core._laws import noise_models
from factorscope.core._panels import Panel
from factorscope.core._spectra import B_GRID, RECIPES, Components, Profile


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Result):
    """The result of `fit`: returns − their means = factors @ loadings.T + residuals.

    Attributes:
        p: The number of factors: p̂, unless you gave your own.
        p_hat: The estimator's own count, p̂.
        b: The AR(1) coefficient whose law is closest to the residual spectrum. Never negative.
        divergence: The Jensen–Shannon divergence at (p, b), in nats.
        divergence_mp: The divergence of the same spectrum from Marchenko–Pastur.
        lag1: The residuals' measured lag-1 autocorrelation, signed and averaged over series.
        surface: The divergence by p (rows) and b (columns). On a large panel this and `spectra`
            are computed when either is first read, which takes several times as long as the fit.
        charge: What each factor adds to the divergence: p̂ minimises surface + charge·p.
        tie_broken: True when a small panel's spectrum left p open and the edge test settled it.
        spectra: For each p, the residual eigenvalues on the law's scale, falling, with mean 1.
        eigenvalues: Those of the correlation matrix, before anything is removed.
        factors: (T, p), each with unit variance.
        loadings: (N, p), in the units of the returns.
        residuals: (T, N), in the units of the returns. NaN where a return was missing.
        variance_explained: The p factors' share of the standardised panel's variance.
        noise, recipe: The choices that were fitted.
        parameters: b and the noise model's other parameter, by name.
        max_factors: The largest p that was tried for p̂. Your own p may be larger.
        warnings: Reasons to doubt the fit.
        gaps: What was missing and how far p̂ and b̂ depend on it, or None if nothing was.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(60, 120, p=3, seed=1)
        >>> result = fs.fit(returns)
        >>> rebuilt = returns.mean() + result.factors @ result.loadings.T + result.residuals
        >>> result.p, bool((rebuilt - returns).abs().max().max() < 1e-9)
        (3, True)
    """

    p: int
    b: float
    divergence: float
    divergence_mp: float
    lag1: float
    surface: pd.DataFrame
    charge: float
    tie_broken: bool
    spectra: dict[int, Floats]
    eigenvalues: pd.Series
    factors: pd.DataFrame
    loadings: pd.DataFrame
    residuals: pd.DataFrame
    variance_explained: float
    noise: str
    recipe: str
    parameters: dict[str, float]
    max_factors: int
    warnings: tuple[str, ...]
    p_hat: int = None  # type: ignore[assignment]
    _components: Components = None  # type: ignore[assignment]
    gaps: Gaps | None = None

    def __post_init__(self) -> None:
        # A result that was built or pickled from the other fields alone.
        if self.p_hat is None:
            object.__setattr__(self, "p_hat", self.p)
        if self._components is None:
            common = self.factors.to_numpy() @ self.loadings.to_numpy().T
            object.__setattr__(self, "_components", Components(common + self.residuals.to_numpy()))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        FitResult.__init__(self, **state)

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            # Properties would be simpler, but callers expect both in vars() and replace().
            if name in ("surface", "spectra", "__dict__"):
                state = object.__getattribute__(self, "__dict__")
                if state.get("surface", ()) is None:
                    fitted = self._components, self.noise, self.recipe
                    state.update(_grids(*fitted, max(self.max_factors, self.p), []))
            return object.__getattribute__(self, name)

    @property
    def n_series(self) -> int:
        """N, the series that were fitted."""
        return self.residuals.shape[1]

    @property
    def n_obs(self) -> int:
        """T, the rows that were fitted."""
        return self.residuals.shape[0]

    @property
    def methods(self) -> str:
        """How this fit was made, as a paragraph for a paper, then a blank line and references."""
        return methods_text(self)

    def _sections(self) -> list[str | pd.DataFrame]:
        first, last = (row_label(self.residuals.index[i]) for i in (0, -1))
        title = (
            f"{self.n_series} series x {self.n_obs} rows, {first} to {last} "
            f"({self.noise} noise, {self.recipe} recipe)"
        )
        return [title, pd.DataFrame(summary_rows(self), columns=["", "", ""]), str(self.gaps or "")]


def fit_result(
    panel: Panel, components: Components, wanted: int, noise: str, recipe: str, own_p: int | None
) -> FitResult:
    """The fit at p̂, or at `own_p`, under the panel's labels."""
    wanted = whole_number("max_factors", wanted, 0)
    if own_p is not None:
        own_p = whole_number("p", own_p, 0)
        if own_p > (most := components.most_factors(own_p)):
            raise InputError(
                f"p is {own_p}, but {components.n_series} series by {components.n_obs} rows allow "
                f"at most {counted(most, 'factor')}, since more than half of the spectrum must "
                "stay. Give a smaller p, or more series and rows."
            )
    found = estimate(components, wanted, noise, recipe)
    p = found.p if own_p is None else own_p
    best = found.best if p == found.p else profile_at(components, p, noise, recipe)
    beyond = missed_factors(components, found.p, found.cap, found.best.b)
    doubts = panel_doubts(panel, components) + cap_doubts(found.p, found.cap, wanted, beyond)
    doubts += twin_doubts(
        panel, components, found.p, lambda c: estimate(c, wanted, noise, recipe).p
    )

    names, size = pd.Index([f"F{k + 1}" for k in range(p)]), np.sqrt(components.eigenvalues[:p])
    factors = components.scores(p) / size
    loadings = components.leading(p) * size * components.scale[:, None]
    residuals = components.z * components.scale
    residuals -= factors @ loadings.T
    if components.fill:
        residuals[~components.fill.present] = np.nan
    parameter = noise_models()[noise].parameter
    grids: dict[str, Any] = dict.fromkeys(("surface", "spectra"))
    if found.profiles and p <= found.cap:
        grids = _grids(components, noise, recipe, found.cap, found.profiles)
    return FitResult(
        p=p,
        p_hat=found.p,
        b=best.b,
        divergence=best.divergence,
        divergence_mp=float(profile_at(components, p, "ar1", recipe).curve[0]),
        lag1=float(components.residual_lag1(p).mean()),
        charge=RECIPES[recipe](components.n_series, components.n_obs).charge,
        tie_broken=found.tie_broken,
        eigenvalues=pd.Series(components.eigenvalues, pd.RangeIndex(1, components.size + 1)),
        factors=pd.DataFrame(factors, panel.index, names),
        loadings=pd.DataFrame(loadings, panel.columns, names),
        residuals=pd.DataFrame(residuals, panel.index, panel.columns, copy=False),
        variance_explained=components.variance_explained(p),
        noise=noise,
        recipe=recipe,
        parameters={"b": best.b} | ({parameter: best.value} if parameter else {}),
        max_factors=found.cap,
        warnings=(*doubts, *law_doubts(best, noise)),
        _components=components,
        gaps=gaps_of(panel, components, found.cap),
        **grids,
    )


def _grids(
    components: Components, noise: str, recipe: str, cap: int, known: list[Profile]
) -> dict[str, Any]:
    """A result's `surface` and `spectra`."""
    profiles = known or [profile_at(components, p, noise, recipe) for p in range(cap + 1)]
    curves = pd.DataFrame([found.curve for found in profiles], columns=pd.Index(B_GRID, name="b"))
    rules = RECIPES[recipe](components.n_series, components.n_obs)
    spectra = {p: rules.on_law_scale(components.residual_spectrum(p), p) for p in curves.index}
    return {"surface": curves.rename_axis("p"), "spectra": spectra}


def summary_rows(result: FitResult) -> list[tuple[str, str, str]]:
    """Name, value and meaning of each headline number."""
    others = [
        (k, f"{v:.3f}", "the noise model's other parameter") for k, v in result.parameters.items()
    ]
    settled = "; the edge test settled a near tie" if result.tie_broken else ""
    own = "" if result.p == result.p_hat else f"your own count; p̂ is {result.p_hat}, "
    return [
        ("Factors p", str(result.p), f"{own}chosen from 0 to {result.max_factors}{settled}"),
        ("Bulk width b", f"{result.b:.3f}", "the AR(1) coefficient of the closest law"),
        *others[1:],
        ("Measured lag-1", f"{result.lag1:+.3f}", "b means memory only if this is about as large"),
        ("Variance explained", f"{result.variance_explained:.1%}", "by those factors"),
        ("Divergence", f"{result.divergence:.5f}", "from the fitted law; 0 is a perfect match"),
        ("Marchenko-Pastur", f"{result.divergence_mp:.5f}", "the divergence from pure noise"),
    ]
