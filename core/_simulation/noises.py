"""Kinds of noise that real panels have, each with unit variance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from factorscope.core._base import Floats


class Noise(NamedTuple):
    """`shape` turns (T, N) standard normal shocks into this kind."""

    label: str
    meaning: str
    shape: Callable[[Floats, Generator], Floats]


def ar1_noise(shocks: Floats, b: float | Floats) -> Floats:
    """Turn (T, N) shocks into stationary AR(1) series of equal variance, with one b or N."""
    noise = shocks * np.sqrt(1 - np.square(b))
    noise[0] = shocks[0]
    for row in range(1, len(noise)):
        noise[row] += b * noise[row - 1]
    return noise


def wandering_volatility(rng: Generator, shape: tuple[int, int], spread: float = 0.4) -> Floats:
    """Deviations whose logs are AR(1) with coefficient 0.95, and whose squares have mean 1."""
    return np.exp(spread * ar1_noise(rng.standard_normal(shape), 0.95) - spread**2)


def heavy_tails(shocks: Floats, rng: Generator, degrees: int) -> Floats:
    return shocks * np.sqrt((degrees - 2) / rng.chisquare(degrees, shocks.shape))


def industries(shocks: Floats, rng: Generator, size: int = 5, share: float = 0.25) -> Floats:
    """Give each run of `size` columns the correlation `share`."""
    t, n = shocks.shape
    common = rng.standard_normal((t, -(-n // size))).repeat(size, axis=1)[:, :n]
    return np.sqrt(1 - share) * shocks + np.sqrt(share) * common


def _shared_volatility(shocks: Floats, rng: Generator) -> Floats:
    return shocks * wandering_volatility(rng, (len(shocks), 1))


def _market(shocks: Floats, rng: Generator) -> Floats:
    own = wandering_volatility(rng, (shocks.shape[0], shocks.shape[1]))
    return _shared_volatility(heavy_tails(shocks, rng, 4), rng) * own


NOISES = {
    "gaussian": Noise("Gaussian", "Gaussian", lambda shocks, rng: shocks),
    "memories": Noise(
        "Uneven memory",
        "AR(1), with a coefficient from 0 to 0.8 by series",
        lambda shocks, rng: ar1_noise(shocks, rng.uniform(0, 0.8, shocks.shape[1])),
    ),
    "volatility": Noise(
        "Shared volatility", "scaled by one slow volatility for all series", _shared_volatility
    ),
    "tails": Noise(
        "Heavy tails",
        "Student's t with 3 degrees of freedom",
        lambda shocks, rng: heavy_tails(shocks, rng, 3),
    ),
    "market": Noise(
        "Tails and volatility", "t(4), with a shared volatility and each series' own", _market
    ),
    "chain": Noise(
        "Chain",
        "correlated 0.5 from each series to the next",
        lambda shocks, rng: ar1_noise(shocks.T, 0.5).T,
    ),
    "industries": Noise("Industries", "correlated 0.25 within groups of five", industries),
}
