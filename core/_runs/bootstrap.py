"""How sure and how good a fit is, from panels simulated under it.

Resampling the days would repeat some of them, which widens the bulk by itself. So the bootstrap
is parametric: fresh factors and AR(1) noise, with the fitted loadings and variances.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, InputError, Result, real_number, whole_number
from factorscope.core._estimators import FitResult, quick_fit
from factorscope.core._runs.interval import b_interval
from factorscope.core._runs.runner import Call, Row, Runner, run_to_end
from factorscope.core._simulation import ar1_noise
from factorscope.core._spectra import RECIPES, profile


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """The result of `bootstrap`. The interval and the frequencies assume the fitted model.

    Attributes:
        level: The interval's coverage, such as 0.9.
        b_interval: An interval for b at `level`, which holds b̂. Both ends are NaN unless `fits`.
        p_frequency: The share of draws that gave each p̂.
        p_value: The share of draws that fit their own law no better than the data does.
        fits: False when `p_value` is at most 0.02, or as low as this many draws allow.
        verdict: Whether the model fits, in a sentence.
        spectra: (draws, N − p) residual spectra of the draws, at the fitted p.
        p: The fitted p.
        warnings: Reasons to doubt the fit.

    Example:
        >>> import factorscope as fs
        >>> result = fs.fit(fs.simulate_panel(50, 60, p=2, rho=0.5, seed=1), max_factors=4)
        >>> low, high = fs.bootstrap(result, draws=19).b_interval
        >>> low < result.b < high
        True
    """

    level: float
    b_interval: tuple[float, float]
    p_frequency: pd.Series
    p_value: float
    fits: bool
    verdict: str
    spectra: Floats = field(repr=False)
    p: int = 0
    warnings: tuple[str, ...] = ()

    def _sections(self) -> list[str | pd.DataFrame]:
        low, high = self.b_interval
        interval = f"The {self.level:.0%} interval for b is {low:.3f} to {high:.3f}." * self.fits
        shares = self.p_frequency.map("{:.0%}".format)
        return [self.verdict, interval, pd.DataFrame({"p̂": shares.index, "Draws": list(shares)})]


def bootstrap(
    result: FitResult, draws: int = 199, *, level: float = 0.9, seed: int = 0, n_jobs: int = 1
) -> Bootstrap:
    """See how sure p̂ and b̂ are, by fitting panels that are simulated from the fit.

    Args:
        result: From `fit`, with `noise` and `recipe` left as they are.
        draws: How many panels, at least 19.
        level: The coverage of b's interval, from 0.5 to 0.999.
        seed: The same seed gives the same draws.
        n_jobs: Worker processes, or -1 for one a core. The result is the same for any number.

    Returns:
        An interval for b, how often each p̂ came out, and whether the model fits at all.

    Example:
        >>> import factorscope as fs
        >>> result = fs.fit(fs.simulate_panel(50, 60, p=2, rho=0.5, seed=1), max_factors=4)
        >>> sure = fs.bootstrap(result, draws=19)
        >>> sure.fits, int(sure.p_frequency.idxmax())
        (True, 2)
    """
    level = real_number("level", level, 0.5, 0.999)
    run = BootstrapRun(result, draws, seed)
    return run.summary(run_to_end(run, n_jobs)[0], level)


class BootstrapRun:
    def __init__(self, result: FitResult, draws: int, seed: int = 0) -> None:
        if not isinstance(result, FitResult) or (result.noise, result.recipe) != ("ar1", "smooth"):
            raise InputError(
                "The bootstrap simulates the default model. Give it the result of fit(returns), "
                "with noise and recipe left as they are."
            )
        self._result = result
        self.total = whole_number("draws", draws, 19)
        self._seed = whole_number("seed", seed, 0)

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        result = self._result
        loadings = _true_size(result)
        b = float(np.copysign(result.b, result.lag1))
        settings = (result.n_obs, b, max(result.max_factors, result.p), self._seed)
        digest = hashlib.sha256(repr((settings, loadings.shape)).encode() + loadings.tobytes())
        keys = [f"bootstrap:{digest.hexdigest()[:32]}:{i}" for i in range(self.total)]

        def call_for(items: list[int]) -> Call:
            return _refit, (items, loadings, *settings)

        return runner.run(keys, call_for, 5)

    def summary(self, done: Mapping[int, Row], level: float = 0.9) -> Bootstrap:
        result, draws = self._result, pd.DataFrame([done[i] for i in sorted(done)])
        worse = int((draws["divergence"] >= result.divergence).sum())
        p_value = (worse + 1) / (len(draws) + 1)
        fits = worse > 0 and p_value > 0.02
        compared = f"{worse} of {len(draws)} panels simulated from it lie as far from their law"
        verdict = (
            f"The model fits as well as chance allows: {compared}."
            if fits
            else f"The model does not fit: {compared}. So there is no interval for b: read p̂ "
            "and b̂ as a summary of the spectrum."
        )
        frequency = draws["p"].value_counts(normalize=True).sort_index().rename("frequency")
        spectra = np.array(draws["spectrum"].tolist())
        nothing = np.nan, np.nan
        ends = b_interval(result.b, draws["b"].to_numpy(), spectra, level) if fits else nothing
        return Bootstrap(
            level, ends, frequency, p_value, fits, verdict, spectra, result.p, result.warnings
        )


def _true_size(result: FitResult) -> Floats:
    """Loadings in units of each series' noise, less the noise that a fitted component absorbs."""
    noise = np.nanstd(result.residuals.to_numpy(), axis=0)[:, None]
    loadings = result.loadings.to_numpy() / np.maximum(noise, 1e-12 * noise.max())
    # The residuals have lost p of T dates' and p of N series' worth of their variance.
    loadings *= np.sqrt((1 - result.p / result.n_obs) * (1 - result.p / result.n_series))
    spike, c = np.square(loadings).sum(axis=0), result.n_series / result.n_obs
    # A factor of strength s shows as the spike (1 + s)(1 + c/s).
    half = (spike - 1 - c) / 2
    strength = np.maximum(half + np.sqrt(np.maximum(half**2 - c, 0)), np.sqrt(c))
    return loadings * np.sqrt(np.minimum(strength / spike, 1))


def _refit(
    draws: list[int], loadings: Floats, n_obs: int, b: float, max_factors: int, seed: int
) -> list[Row]:
    n_series, p = loadings.shape
    recipe, rows = RECIPES["smooth"](n_series, n_obs), []
    for draw in draws:
        rng = np.random.default_rng([seed, draw, 1])
        noise = ar1_noise(rng.standard_normal((n_obs, n_series)), b)
        values = rng.standard_normal((n_obs, p)) @ loadings.T + noise
        components, count, best = quick_fit(values, max_factors)
        # Fit is judged at the fitted p, or factors that a draw leaves in would excuse any misfit.
        nonzero = components.residual_spectrum(p)
        rows.append(
            {
                "p": count,
                "b": best.b,
                "divergence": profile(nonzero, recipe, p).divergence,
                "spectrum": recipe.on_law_scale(nonzero, p).round(5).tolist(),
            }
        )
    return rows
