"""The plain sentences and names that the pages and the report share."""

import re
from collections.abc import Iterable

import numpy as np

from factorscope.core._estimators import FitResult, count_methods
from factorscope.core._laws import noise_models
from factorscope.core._runs import Bootstrap
from factorscope.core._spectra import autocorrelation

METHOD_NAMES = {name: method.label for name, method in count_methods().items()}
SPECTRUM = (
    "The bars are the eigenvalues, or variances, that p factors leave. A divergence of 0 is a "
    "perfect match. Dotted lines mark each law's edges."
)


def signed(value: float, digits: int = 2) -> str:
    return f"{value:+z.{digits}f}".replace("-", "−")


def in_page_words(doubts: Iterable[str]) -> list[str]:
    """A page has a control where the library names an argument, and its bar tells of masks."""
    untold = (text for text in doubts if not text.startswith("Masked "))
    return [
        re.sub("^the cap", "The cap", text.replace("max_factors", "the cap on p"))
        for text in untold
    ]


def fit_sentence(result: FitResult, subject: str = "What is left") -> str:
    """b̂ never appears without the measured autocorrelation."""
    law = "AR(1) noise"
    if result.noise != "ar1":
        law = f"the model “{noise_models()[result.noise].label}”"
    values = " and ".join(
        f"{'b̂' if name == 'b' else name} = {value:.2f}" for name, value in result.parameters.items()
    )
    opening = f"{subject} has the spectrum closest to {law} with {values}"
    measured = f"its measured lag-1 autocorrelation is {signed(result.lag1)}"
    if result.b > 0.2 and abs(result.lag1) < result.b / 2:
        size = float(np.abs(autocorrelation(result.residuals.to_numpy())).mean())
        # Chance alone gives a size of about 0.8/√T.
        if size > result.b / 2 + 0.8 / np.sqrt(result.n_obs):
            return f"{opening}, and {measured} on average, but {size:.2f} in size."
        return f"{opening}, but {measured}, so do not read b̂ as memory."
    return f"{opening}, and {measured}."


def interval_sentence(found: Bootstrap, p: int) -> str:
    again = f"p̂ = {p} comes back in {found.p_frequency.get(p, 0):.0%} of the simulated panels."
    low, high = found.b_interval
    if not found.fits or not np.isfinite([low, high]).all():
        return again  # The verdict says why there is no interval.
    interval = f"the {found.level:.0%} interval for b is {low:.2f} to {high:.2f}"
    return f"If the model is right, {interval}. {again}"
