"""What b̂ is made of: memory, shared volatility or cross-correlation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import Result
from factorscope.core._diagnostics.surrogates import (
    b_own_dynamics,
    b_volatility_only,
    b_without_volatility,
)
from factorscope.core._spectra import Components, autocorrelation

_COPIES = 5
_LAGS = 10
_CAUSES = {
    "memory": "each series' own memory",
    "volatility": "volatility that the series share",
    "cross-correlation": "cross-correlation that the factors leave",
}


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """The result of `explain_b`.

    Attributes:
        p, b: The fit.
        lag1: The residuals' measured lag-1 autocorrelation, signed and averaged over series.
        autocorrelation: The same by lag. AR(1) noise would show b, b², b³ and so on.
        b_own_dynamics: b̂ with each series rotated in time, which keeps only its own memory.
        b_volatility_only: b̂ with signs flipped at random, which keeps only the volatility.
        b_without_volatility: b̂ with each day scaled to the same variance.
        cause: "memory", "volatility", "cross-correlation", "mixed", or "none" when the bulk is
            as narrow as pure noise.
        verdict: One plain sentence.
        warnings: Reasons to doubt the fit.

    Example:
        >>> import factorscope as fs
        >>> why = fs.explain_b(fs.simulate_panel(60, 120, p=3, rho=0.5, seed=1))
        >>> round(why.b, 1), round(why.lag1, 1), why.cause
        (0.5, 0.5, 'memory')
    """

    p: int
    b: float
    lag1: float
    autocorrelation: pd.Series
    b_own_dynamics: float
    b_volatility_only: float
    b_without_volatility: float
    cause: str
    verdict: str
    warnings: tuple[str, ...] = ()

    def _sections(self) -> list[str | pd.DataFrame]:
        rows = {
            f"As fitted, with p = {self.p}": self.b,
            "With only each series' own memory": self.b_own_dynamics,
            "With only the volatility": self.b_volatility_only,
            "With the volatility taken out": self.b_without_volatility,
        }
        shown = {"Residuals": list(rows), "b̂": [f"{b:.2f}" for b in rows.values()]}
        return [self.verdict, pd.DataFrame(shown)]


def explain(components: Components, p: int, b: float, seed: int = 0) -> Explanation:
    rng = np.random.default_rng(seed)
    residuals = components.residuals(p)
    lags = pd.RangeIndex(1, min(_LAGS, components.n_obs - 2) + 1, name="lag")
    by_lag = pd.Series([autocorrelation(residuals, lag).mean() for lag in lags], lags)
    own, volatility = (
        float(np.mean([surrogate(residuals, rng) for _ in range(_COPIES)]))
        for surrogate in (b_own_dynamics, b_volatility_only)
    )
    lag1 = float(by_lag[1])
    cause, verdict = _verdict(b, lag1, own, volatility, components.size)
    steady = b_without_volatility(residuals, p)
    return Explanation(p, b, lag1, by_lag, own, volatility, steady, cause, verdict)


def _verdict(b: float, lag1: float, own: float, volatility: float, size: int) -> tuple[str, str]:
    measured = f"the measured lag-1 autocorrelation is {lag1:+z.2f}".replace("-0", "−0")
    if own > 0.2 and abs(lag1) < own / 2:
        measured += " on average, which hides how it differs between series"
    total = _widening(b)
    # Pure noise moves the widening by about 2/size.
    if total < max(4 / size, 0.02):
        return "none", f"b̂ = {b:.2f} is within chance of pure noise, and {measured}."
    parts = {"memory": _widening(own), "volatility": _widening(volatility)}
    parts["cross-correlation"] = max(total - sum(parts.values()), 0.0)
    first, second = sorted(parts, key=parts.__getitem__, reverse=True)[:2]
    mixed = parts[first] < 2 * parts[second]
    causes = f"{_CAUSES[first]} and {_CAUSES[second]}" if mixed else _CAUSES[first]
    if parts["memory"] < total / 4:
        causes += ", not memory"
    return "mixed" if mixed else first, f"b̂ = {b:.2f} comes mostly from {causes}: {measured}."


def _widening(b: float) -> float:
    """log g, where the bulk's variance is c·g. Independent causes roughly multiply g."""
    return float(np.log((1 + b * b) / (1 - b * b)))
