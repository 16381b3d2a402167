"""What a fit found, under the user's labels."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from factorscope.core._base import Floats, Plottable, row_label
from factorscope.core._estimators.surface import Pending


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Plottable):
    """The result of `fit`: returns − their means = factors @ loadings.T + residuals.

    Attributes:
        p: The number of factors.
        b: The AR(1) coefficient whose law is closest to the residual spectrum. Never negative.
        divergence: The Jensen–Shannon divergence at (p, b), in nats.
        divergence_mp: The divergence of the same spectrum from Marchenko–Pastur.
        lag1: The residuals' measured lag-1 autocorrelation, signed and averaged over series.
        surface: The divergence by p (rows) and b (columns). On a large panel this and `spectra`
            are computed when either is first read, which takes several times as long as the fit.
        charge: What each factor adds to the divergence: p minimises surface + charge·p.
        tie_broken: True when a small panel's spectrum left p open and the edge test settled it.
        spectra: For each p, the residual eigenvalues on the law's scale, falling, with mean 1.
        eigenvalues: Those of the correlation matrix, before anything is removed.
        factors: (T, p), each with unit variance.
        loadings: (N, p), in the units of the returns.
        residuals: (T, N), in the units of the returns.
        variance_explained: The p factors' share of the standardised panel's variance.
        noise, recipe: The choices that were fitted.
        parameters: b and the noise model's other parameter, by name.
        max_factors: The largest p that was tried.
        warnings: Reasons to doubt the fit.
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

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            # Unlike properties, this leaves both as fields, for replace, asdict and vars.
            if name in ("surface", "spectra", "__dict__"):
                state = object.__getattribute__(self, "__dict__")
                if isinstance(pending := state.get("surface"), Pending):
                    state.update(pending())
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    @property
    def n_series(self) -> int:
        return self.residuals.shape[1]

    @property
    def n_obs(self) -> int:
        return self.residuals.shape[0]

    def summary(self) -> str:
        """The fit as text, each number with its meaning."""
        rows = summary_rows(self)
        lines = [f"{name:<20}{value:>9}   {meaning}" for name, value, meaning in rows]
        return "\n".join([self._title(), "", *lines, *(f"Warning: {w}" for w in self.warnings)])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        table = pd.DataFrame(summary_rows(self)).to_html(header=False, index=False)
        doubts = "".join(f"<p>Warning: {html.escape(w)}</p>" for w in self.warnings)
        return f"<p><b>{html.escape(self._title())}</b></p>{table}{doubts}"

    def _title(self) -> str:
        first, last = (row_label(self.residuals.index[i]) for i in (0, -1))
        return (
            f"{self.n_series} series x {self.n_obs} rows, {first} to {last} "
            f"({self.noise} noise, {self.recipe} recipe)"
        )


def summary_rows(result: FitResult) -> list[tuple[str, str, str]]:
    """Name, value and meaning of each headline number."""
    others = [
        (k, f"{v:.3f}", "the noise model's other parameter") for k, v in result.parameters.items()
    ]
    settled = "; the edge test settled a near tie" if result.tie_broken else ""
    return [
        ("Factors p", str(result.p), f"chosen from 0 to {result.max_factors}{settled}"),
        ("Bulk width b", f"{result.b:.3f}", "the AR(1) coefficient of the closest law"),
        *others[1:],
        ("Measured lag-1", f"{result.lag1:+.3f}", "b means memory only if this is about as large"),
        ("Variance explained", f"{result.variance_explained:.1%}", "by those factors"),
        ("Divergence", f"{result.divergence:.5f}", "from the fitted law; 0 is a perfect match"),
        ("Marchenko-Pastur", f"{result.divergence_mp:.5f}", "the divergence from pure noise"),
    ]
