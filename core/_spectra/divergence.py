"""How a spectrum and a law are binned, and the Jensen–Shannon divergence between them.

The constants were chosen on simulated panels only; docs/method.md gives the reasons.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws import AR1Law

B_GRID = np.arange(96) / 100
_GAUSS = np.polynomial.legendre.leggauss(3)

Cdf = Callable[[Floats], Floats]


def jensen_shannon(p: Floats, q: Floats) -> Floats:
    """The divergence in nats between masses along the last axis: 0 if equal, at most ln 2."""
    return np.maximum(entropy((p + q) / 2) - (entropy(p) + entropy(q)) / 2, 0.0)


def entropy(masses: Floats) -> Floats:
    logs = np.maximum(masses, 1e-300)
    return -np.vecdot(masses, np.log(logs, out=logs))


@dataclass(frozen=True)
class Recipe(ABC):
    """The choices that the paper leaves open, for a panel of one shape."""

    n_series: int
    n_obs: int

    @property
    @abstractmethod
    def charge(self) -> float:
        """What each removed factor adds to the divergence before the minimum is taken."""

    @abstractmethod
    def kept(self, p: int) -> int:
        """How many eigenvalues are compared with the law."""

    @abstractmethod
    def ratio(self, p: int) -> float:
        """The law's c."""

    @abstractmethod
    def law_b(self, b: Floats, p: int) -> Floats:
        """The b of the limit law that describes this panel when its noise has coefficient b."""

    @abstractmethod
    def bin_spectrum(self, nonzero: Floats, p: int) -> Floats:
        """Masses of the residual eigenvalues."""

    @abstractmethod
    def bin_laws(self, cdf: Cdf, p: int) -> Floats:
        """Masses of some laws, one row each."""

    def on_law_scale(self, nonzero: Floats, p: int) -> Floats:
        """The eigenvalues that the law describes, zeros included, with mean 1."""
        kept = np.pad(nonzero, (0, self.kept(p) - nonzero.size))
        return kept / kept.mean()


class SmoothRecipe(Recipe):
    """The default: no structural zeros, a Gaussian kernel on log(1 + λ), a charge per factor."""

    @property
    def charge(self) -> float:
        # A spike left in costs ln 2 / 2m. Chance moves the divergence by about 1/m², but misfit
        # does not shrink, so the share of a spike that is charged grows with m.
        size = min(self.n_series, self.n_obs)
        return min(max(size / 1000, 0.05), 0.3) * float(np.log(2)) / (2 * size)

    def kept(self, p: int) -> int:
        return self.n_series - p

    def ratio(self, p: int) -> float:
        return (self.n_series - p) / (self.n_obs - 1 - p)

    def law_b(self, b: Floats, p: int) -> Floats:
        # The bulk's variance is c·g, and a finite panel shows less of g − 1 than the limit does.
        t = self.n_obs
        g = _centred_g(tuple(b), t)
        # Scaling to unit variance, removing p directions, and the fixed diagonal, in that order.
        excess = np.maximum(g - 1, 0) / (1 + 2 * (g + 1) / t) * (1 - p / t)
        excess *= np.where(b > 0, 1 - 1 / self.kept(p), 0.0)
        return np.sqrt(excess / (excess + 2))

    def bin_spectrum(self, nonzero: Floats, p: int) -> Floats:
        count = len(self._kernel)
        mean = nonzero.sum() / nonzero.size
        place = np.minimum(np.log1p(nonzero / mean) / self._spacing, count - 1.000001)
        node = place.astype(int)
        upper = place - node
        masses = np.bincount(node, 1 - upper, count) + np.bincount(node + 1, upper, count)
        return masses @ self._kernel / nonzero.size

    def bin_laws(self, cdf: Cdf, p: int) -> Floats:
        # A node's triangular share is the step between the CDF's means over the cells beside it.
        points, weights = _GAUSS
        places = np.arange(len(self._kernel) - 1)[:, None] + (points + 1) / 2
        stretch = max(self.ratio(p), 1.0)
        below = 1 - stretch * (1 - cdf(stretch * np.expm1(self._spacing * places.ravel())))
        means = below.reshape(len(below), -1, points.size) @ (weights / 2)
        return np.maximum(np.diff(means, prepend=0, append=1), 0) @ self._kernel

    @cached_property
    def _spacing(self) -> float:
        # Far from N = T the bulk is narrower, and the nodes follow it part of the way.
        c = self.ratio(0)
        return 0.1 * min(c, 1 / c) ** 0.25

    @cached_property
    def _kernel(self) -> Floats:
        c = self.ratio(0)
        widest = AR1Law(B_GRID[-1], c).support[1] / max(c, 1.0)
        nodes = np.arange(int(np.log1p(widest) / self._spacing) + 8)
        kernel = np.exp(-0.5 * ((nodes[:, None] - nodes) / 1.2) ** 2)
        # Numbers too small to matter would slow every product that meets them.
        kernel[kernel < 1e-12] = 0.0
        return kernel / kernel.sum(axis=1, keepdims=True)


class PaperRecipe(Recipe):
    """As printed: all N eigenvalues, a plain histogram, the appendix's ε rule and no charge."""

    @property
    def charge(self) -> float:
        return 0.0

    def kept(self, p: int) -> int:
        return self.n_series

    def ratio(self, p: int) -> float:
        return self.n_series / self.n_obs

    def law_b(self, b: Floats, p: int) -> Floats:
        return b

    def bin_spectrum(self, nonzero: Floats, p: int) -> Floats:
        bins = np.searchsorted(self._edges, self.on_law_scale(nonzero, p))
        return _without_zeros(np.bincount(bins, minlength=self._edges.size + 1) / self.n_series)

    def bin_laws(self, cdf: Cdf, p: int) -> Floats:
        return _without_zeros(np.diff(cdf(self._edges), prepend=0, append=1))

    @cached_property
    def _edges(self) -> Floats:
        c = self.ratio(0)
        width = 0.1 * np.sqrt(c)
        return np.arange(width, AR1Law(B_GRID[-1], c).support[1] + width, width)


RECIPES: dict[str, Callable[[int, int], Recipe]] = {
    "smooth": lru_cache(maxsize=128)(SmoothRecipe),
    "paper": lru_cache(maxsize=16)(PaperRecipe),
}


@lru_cache(maxsize=64)
def _centred_g(coefficients: tuple[float, ...], t: int) -> Floats:
    """g for AR(1) series of t rows once their means are removed. Every p shares it."""
    b = np.array(coefficients)
    powers = b[:, None] ** np.arange(min(t, 2000))
    reach = np.pad(powers.cumsum(axis=1), ((0, 0), (0, t - powers.shape[1])), mode="edge")
    row_sums = reach + reach[:, ::-1] - 1
    squares = 2 * np.square(powers) @ (t - np.arange(powers.shape[1])) - t
    # Exact traces of the covariance with the mean projected out, and of its square.
    level = row_sums.mean(axis=1)
    return (t - 1) * (squares - 2 * np.square(row_sums).mean(axis=1) + level**2) / (t - level) ** 2


def _without_zeros(masses: Floats, epsilon: float = 1e-10) -> Floats:
    empty = masses <= 0
    return np.where(empty, epsilon, masses * (1 - epsilon * empty.sum(axis=-1, keepdims=True)))
