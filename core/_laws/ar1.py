"""The eigenvalue law of independent AR(1) series.

With u = z / (c(1 + M)), the paper's quartic becomes z = u·(c + M_B(u)), where
M_B(u) = 1 / (√(u − α)·√(u − 1/α)) and α = (1 + b)/(1 − b). Inside the support this has one root
above the real axis, and the density and the CDF are both closed forms in that root.
"""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from factorscope.core._base import Complexes, Floats, InputError


@dataclass(frozen=True)
class AR1Law:
    """Limit law of the eigenvalues of UUᵀ/T, for N independent AR(1) series of unit variance.

    Args:
        b: The AR(1) coefficient, |b| < 1. The law depends on b² only, and b = 0 gives
            Marchenko–Pastur.
        c: N/T, above 0.

    References:
        Yeo and Papanicolaou, "Random matrix approach to estimation of high-dimensional factor
        models", arXiv 1611.05571.

    Example:
        >>> import factorscope as fs
        >>> law = fs.AR1Law(b=0.0, c=0.25)
        >>> [round(edge, 2) for edge in law.support]
        [0.25, 2.25]
        >>> round(float(law.cdf(3.0)), 3)
        1.0
    """

    b: float
    c: float

    def __post_init__(self) -> None:
        if not (isinstance(self.b, Real) and abs(self.b) < 1):
            raise InputError(f"b is {self.b!r}. Give a number strictly between -1 and 1.")
        if not (isinstance(self.c, Real) and 0 < self.c < np.inf):
            raise InputError(f"c is {self.c!r}. Give N/T, a finite number above 0.")

    @cached_property
    def _family(self) -> "AR1Family":
        return AR1Family(np.array([self.b], dtype=float), float(self.c))

    @property
    def support(self) -> tuple[float, float]:
        """The edges of the continuous part."""
        return float(self._family.low[0]), float(self._family.high[0])

    @property
    def atom(self) -> float:
        """The mass at zero: 1 − 1/c when there are more series than dates."""
        return max(0.0, 1 - 1 / self.c)

    def pdf(self, x: ArrayLike) -> Any:
        """The density of the continuous part. It integrates to 1 − atom.

        Args:
            x: An eigenvalue, or an array of them.

        Returns:
            The density, in the shape of `x`.
        """
        points = np.asarray(x, dtype=float)
        return self._family.pdf(points.ravel()).reshape(points.shape)[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The distribution function, the atom included.

        Args:
            x: An eigenvalue, or an array of them.

        Returns:
            P(λ ≤ x), in the shape of `x`.
        """
        points = np.asarray(x, dtype=float)
        return self._family.cdf(points.ravel()).reshape(points.shape)[()]


class AR1Family:
    """The law for many b at one c, solved together. Results have one row for each b.

    The points x are shared by all, or have one row for each b too.
    """

    def __init__(self, b: Floats, c: float) -> None:
        self.b, self.c = np.abs(b), c
        self._alpha = (1 + self.b) / (1 - self.b)
        (self._u_low, self._u_high), (self.low, self.high) = _edges(self._alpha, c)

    def pdf(self, x: Floats) -> Floats:
        x = np.broadcast_to(x, (self.b.size, x.shape[-1]))
        rows, columns, u = self._roots(x)
        density = np.where(np.isnan(x), np.nan, 0.0)
        m = _m_b(u, self._alpha[rows]) / self.c
        density[rows, columns] = np.abs(m.imag) / (np.pi * x[rows, columns])
        return density

    def cdf(self, x: Floats) -> Floats:
        x = np.broadcast_to(x, (self.b.size, x.shape[-1]))
        rows, columns, u = self._roots(x)
        atom = max(0.0, 1 - 1 / self.c)
        mass = np.where(x >= self.high[:, None], 1.0, np.where(x >= 0, atom, 0.0))
        mass[np.isnan(x)] = np.nan
        # 1 − CDF is Im ∫ log(z − λ) dF(λ) / π, where the integral is
        # M + log u + ∫ log(1 − y/u) dF_B / c. `inner` is exp of the last, up to a positive factor.
        alpha = self._alpha[rows]
        m_b = _m_b(u, alpha)
        inner = (alpha + 1 / alpha) / 2 - (1 - 1 / m_b) / u
        above = m_b.imag / self.c + np.angle(u) + np.abs(np.angle(inner)) / self.c
        mass[rows, columns] = np.clip(1 - above / np.pi, atom, 1.0)
        return mass

    def _roots(self, x: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Complexes]:
        """Which (b, x) pairs lie inside the support, and the root u for each."""
        rows, columns = np.nonzero((x > self.low[:, None]) & (x < self.high[:, None]))
        target, alpha = x[rows, columns], self._alpha[rows]
        low, high = self.low[rows], self.high[rows]
        # Marchenko–Pastur's root runs along a half circle, and the others stay close to one.
        share = (target - low) / (high - low)
        span = (self._u_high - self._u_low)[rows]
        # Next to an edge the share rounds to 1, and a start on the real axis would stay there.
        height = np.sqrt(share * (high - target) / (high - low))
        u = self._u_low[rows] + span * (share + 1j * height)
        todo = np.arange(u.size)
        for _ in range(100):
            v, a = u[todo], alpha[todo]
            m = _m_b(v, a)
            miss = v * (self.c + m) - target[todo]
            slope = self.c + (1 - (a + 1 / a) / 2 * v) * (m * m * m)
            step = miss / np.where(slope == 0, np.inf, slope)
            # Near the real axis, shorten Newton's step so that it cannot cross the cut.
            step *= 0.9 * v.imag / np.maximum(step.imag, 0.9 * v.imag)
            settled = np.abs(miss) <= 1e-15 * (1 + self.c) * np.abs(v)
            u[todo] = np.where(settled, v, v - step)
            todo = todo[~settled & (np.abs(step) > 1e-8 * v.imag)]
            if not todo.size:
                break
        return rows, columns, u


def _m_b(u: Complexes, alpha: Floats) -> Complexes:
    """The moment generating function of the AR(1) covariance, for u above the real axis."""
    return 1 / (1j * np.sqrt((alpha - u) * (u - 1 / alpha)))


def _edges(alpha: Floats, c: float) -> tuple[Floats, Floats]:
    """u and z where z(u) is stationary on the real line: the low edge, then the high one."""
    side = np.array([[-1.0], [1.0]])
    end, width, g = np.stack([1 / alpha, alpha]), alpha - 1 / alpha, (alpha + 1 / alpha) / 2
    # z'(u) = 0 reads |g·u − 1|·|M_B|³ = c, which falls with the distance from B's spectrum.
    # Newton's method runs on the logarithms, where the slope stays between −2 and −1/2.
    offset = np.abs(end * end - 1) / 2
    distance = np.full(end.shape, c**-0.5)
    for _ in range(100):
        rise, far = offset + g * distance, distance + width
        miss = np.log(rise / (c * (distance * far) ** 1.5))
        slope = g * distance / rise - 1.5 * (1 + distance / far)
        distance = distance * np.exp(-miss / np.minimum(slope, -1.0))
        if np.abs(miss).max() < 1e-14:
            break
    u = end + side * distance
    z = u * (c + side / np.sqrt(distance * (distance + width)))
    if c == 1:
        u[0] = z[0] = 0.0
    return u, np.maximum(z, 0.0)
