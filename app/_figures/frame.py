"""Ranges and bins for a spectrum that depend on the panel alone, so that no slider moves them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._laws import AR1Law
from factorscope.core._spectra import Components

_NICE = np.outer(10.0 ** np.arange(-2, 5), [1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
# A bulk as wide as that of most real panels fits, with room to drag b past it.
_WIDE_B = 0.6


@dataclass(frozen=True)
class Frame:
    """The axes of a spectrum.

    Attributes:
        right: Where a linear axis ends. Spikes beyond it are listed there.
        top: The highest density shown.
        largest: No eigenvalue is above this.
        left: Where a log axis begins.
    """

    right: float
    top: float
    largest: float
    bins: int = 56
    log_x: bool = False
    log_y: bool = False
    left: float = 0.0

    @property
    def end(self) -> float:
        """The largest eigenvalue that the axis reaches."""
        return self.largest if self.log_x else self.right

    @property
    def floor(self) -> float:
        """The lowest density shown."""
        return self.top / 2000 if self.log_y else 0.0

    @property
    def reach(self) -> tuple[float, float]:
        """The densities that a curve is kept between, both out of sight."""
        return self.floor / 2, 20 * self.top

    def height(self, share: float) -> float:
        """The density at this share of the axis's height."""
        return self.floor * 2000**share if self.log_y else share * self.top

    def place(self, eigenvalues: Any) -> Any:
        return np.log10(np.maximum(eigenvalues, 1e-300)) if self.log_x else eigenvalues

    @property
    def edges(self) -> Floats:
        """The bins, in log₁₀ λ on a log axis."""
        if self.log_x:
            return np.linspace(np.log10(self.left), np.log10(self.largest), self.bins + 1)
        return np.linspace(0, self.right, self.bins + 1)


def frame_for(components: Components, log_x: bool = False, log_y: bool = False) -> Frame:
    n, size = components.n_series, components.size
    c = n / (components.n_obs - 1)
    wide, mp = AR1Law(_WIDE_B, c), AR1Law(0.0, c)
    # The eigenvalues after the first twenty stand in for the bulk, which costs no decomposition.
    skip = min(20, size // 5)
    bulk = components.eigenvalues[skip:]
    bulk = bulk * (n - skip) / max(bulk.sum(), 1e-12)
    right = _nice(max(wide.support[1], 1.35 * bulk[0]))
    bins = int(np.clip(3 * np.sqrt(size), 20, 64))
    largest = _nice(max(n, 10 * right))
    left = 10 ** np.floor(np.log10(max(wide.support[0] / 2, 1e-3)))
    edges = Frame(right, 1.0, largest, bins, log_x, log_y, left).edges
    bounds = 10**edges if log_x else edges
    masses = [1.08 * np.diff(law.cdf(bounds)) for law in (wide, mp)]
    masses.append(np.histogram(bulk, bounds)[0] / n)
    top = _nice(max(mass.max() for mass in masses) / (edges[1] - edges[0]))
    return Frame(right, top, largest, bins, log_x, log_y, left)


def _nice(value: float) -> float:
    return float(_NICE[min(int(np.searchsorted(_NICE, value)), _NICE.size - 1)])
