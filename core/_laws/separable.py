"""The eigenvalue law of A^½ ε B εᵀ A^½ / T, for any spectra of A and B.

With u = N_B(cM) and w = N_A(M), the paper's N-transform equation z = cM·N_B(cM)·N_A(M) splits
into w = z/φ_B(u) and u = z/(c·φ_A(w)), where φ(u) = ∫ y / (1 − y/u) dF(y). That is the system of
its Lemma 1. It has one solution above the real axis, which is followed down to the axis.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from factorscope.core._base import Complexes, Floats, InputError, real_number

# How close to the real axis the solution is followed, as a share of x.
_LAST_HEIGHT = 1e-11


class Atoms(NamedTuple):
    """A spectrum as eigenvalues and their shares. Leading axes hold several spectra."""

    values: Floats
    weights: Floats

    @classmethod
    def even(cls, values: Floats) -> "Atoms":
        return cls(values, np.full(values.shape, 1 / values.shape[-1]))

    def reduced(self, count: int) -> "Atoms":
        """At most `count` atoms of mean 1 that stand for these: Gauss's rule in log λ."""
        values, weights = self
        if values.size > count:
            logs = np.log(np.maximum(values, 1e-6 * values.max()))
            # Lanczos iteration, which stops early when few of the values are distinct.
            basis = np.zeros((count, logs.size))
            vector, used = np.sqrt(weights), 0
            while used < count and (length := np.linalg.norm(vector)) > 1e-7:
                basis[used] = vector / length
                vector = logs * basis[used]
                used += 1
                for _ in range(2):
                    vector -= (basis[:used] @ vector) @ basis[:used]
            nodes, turn = np.linalg.eigh((basis[:used] * logs) @ basis[:used].T)
            values, weights = np.exp(nodes), turn[0] ** 2
        return Atoms(values / (values @ weights), weights)


class SeparableLaw:
    """Limit law of the sample eigenvalues when cov(U_it, U_js) = A_ij·B_ts.

    Args:
        cross: The eigenvalues of A, or an even sample of their limit law.
        temporal: The eigenvalues of B, likewise.
        c: N/T, above 0.

    Example:
        >>> import factorscope as fs
        >>> law = fs.SeparableLaw(cross=[1.0], temporal=[1.0], c=0.25)  # Marchenko–Pastur
        >>> [round(edge, 2) for edge in law.support]
        [0.25, 2.25]
    """

    def __init__(self, cross: ArrayLike, temporal: ArrayLike, c: float) -> None:
        self.c = real_number("c", c, 1e-9, 1e9)
        self._family = SeparableFamily(
            [_checked("cross", cross)], [_checked("temporal", temporal)], self.c
        )

    @property
    def support(self) -> tuple[float, float]:
        """The outer edges of the continuous part, which may have gaps between them."""
        return float(self._family.low[0]), float(self._family.high[0])

    @property
    def atom(self) -> float:
        """The mass at zero."""
        return float(self._family.atom[0])

    def pdf(self, x: ArrayLike) -> Any:
        """The density of the continuous part. It integrates to 1 − atom.

        Args:
            x: An eigenvalue, or an array of them.

        Returns:
            The density, in the shape of `x`.
        """
        return self._family.pdf(np.ravel(x).astype(float)).reshape(np.shape(x))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The distribution function, the atom included.

        Args:
            x: An eigenvalue, or an array of them.

        Returns:
            P(λ ≤ x), in the shape of `x`.
        """
        return self._family.cdf(np.ravel(x).astype(float)).reshape(np.shape(x))[()]


class SeparableFamily:
    """The law for many pairs of spectra at one c. Results have one row for each pair."""

    def __init__(self, cross: Sequence[Atoms], temporal: Sequence[Atoms], c: float) -> None:
        self.c, self._a, self._b = c, _stacked(cross), _stacked(temporal)
        rank_a, rank_b = ((s.weights * (s.values > 0)).sum(axis=1) for s in (self._a, self._b))
        self.atom = np.round(1 - np.minimum(rank_a, rank_b / c), 12)
        # A product's norm is at most the product of the norms.
        self._ceiling = self._a.values.max(1) * self._b.values.max(1) * (1 + np.sqrt(c)) ** 2

    def pdf(self, x: Floats) -> Floats:
        return self._evaluate(x)[0]

    def cdf(self, x: Floats) -> Floats:
        return self._evaluate(x)[1]

    @cached_property
    def low(self) -> Floats:
        return self._quantile(self.atom + 1e-8)

    @cached_property
    def high(self) -> Floats:
        return self._quantile(np.full(self.atom.shape, 1 - 1e-8))

    def _quantile(self, level: Floats) -> Floats:
        start, width = np.zeros(level.shape), self._ceiling
        for _ in range(6):
            width = width / 16
            inner = start[:, None] + width[:, None] * np.arange(1, 16)
            start = start + width * (self.cdf(inner) < level[:, None]).sum(axis=1)
        return start

    def _evaluate(self, x: Floats) -> tuple[Floats, Floats]:
        x = np.broadcast_to(x, (self.atom.size, x.shape[-1]))
        density = np.where(np.isnan(x), np.nan, 0.0)
        atom, ceiling = self.atom[:, None], self._ceiling[:, None]
        mass = density + np.where(x >= ceiling, 1.0, np.where(x >= 0, atom, 0.0))
        rows, columns = np.nonzero((x > 0) & (x < ceiling))
        points = x[rows, columns]
        a, b = _rows(self._a, rows), _rows(self._b, rows)
        u = _solve(a, b, self.c, points)
        phi = _phi(b, u)[0]
        w, m = points * (1 + 1j * _LAST_HEIGHT) / phi, phi / (u * self.c)
        # 1 − CDF is Im ∫ log(z − λ) dF(λ) / π, and that integral is a closed form in u and w.
        above = m.imag + _turn(b, u) / self.c + _turn(a, w)
        mass[rows, columns] = np.clip(1 - above / np.pi, self.atom[rows], 1.0)
        density[rows, columns] = np.where(m.imag < -1e-7, -m.imag / (np.pi * points), 0.0)
        return density, mass


def _solve(a: Atoms, b: Atoms, c: float, x: Floats) -> Complexes:
    """u at x + i0, by Newton's method from a height that falls as each point settles."""
    height = np.ones(x.shape)
    u = x * (1 + 1j) / (c * (a.values * a.weights).sum(axis=1))
    todo = np.arange(x.size)
    for _ in range(400):
        if not todo.size:
            break
        v, z = u[todo], x[todo] * (1 + 1j * height[todo])
        phi_b, slope_b = _phi(_rows(b, todo), v)
        w = z / phi_b
        phi_a, slope_a = _phi(_rows(a, todo), w)
        image = z / (c * phi_a)
        newton = v - (v - image) / (1 - image * slope_a / phi_a * w * slope_b / phi_b)
        # Half a fixed-point step always stays above the axis. Newton's may not.
        trusted = newton.imag > 0
        u[todo] = np.where(trusted, newton, (v + image) / 2)
        moved = np.where(trusted, np.abs(newton - v), np.inf)
        last = height[todo] <= _LAST_HEIGHT
        # Close to a real solution the height can fall all the way in a few steps.
        fall = np.select([moved < 1e-3 * np.abs(v), moved < 0.1 * np.abs(v)], [1e-3, 0.1], 1.0)
        height[todo] = np.maximum(height[todo] * fall, _LAST_HEIGHT)
        todo = todo[~(last & (moved < 1e-9 * np.abs(v)))]
    return u


def _phi(spectrum: Atoms, u: Complexes) -> tuple[Complexes, Complexes]:
    """φ(u) and its derivative."""
    ratio = spectrum.values / (u[:, None] - spectrum.values)
    weighted = spectrum.weights * ratio
    slope = -np.einsum("ij,ij->i", weighted, ratio)
    # Written as mean + ∫ y²/(u − y) dF, which keeps the sign of a tiny imaginary part.
    mean = np.einsum("ij,ij->i", spectrum.weights, spectrum.values)
    return mean + np.einsum("ij,ij->i", weighted, spectrum.values), slope


def _turn(spectrum: Atoms, u: Complexes) -> Floats:
    """∫ arg(1 − y/u) dF(y)."""
    return (spectrum.weights * np.abs(np.angle(1 - spectrum.values / u[:, None]))).sum(axis=1)


def _rows(spectra: Atoms, rows: Any) -> Atoms:
    return Atoms(spectra.values[rows], spectra.weights[rows])


def _stacked(spectra: Sequence[Atoms]) -> Atoms:
    shape = len(spectra), max(spectrum.values.size for spectrum in spectra)
    stack = Atoms(np.zeros(shape), np.zeros(shape))
    for row, (values, weights) in enumerate(spectra):
        stack.values[row, : values.size], stack.weights[row, : values.size] = values, weights
    return stack


def _checked(name: str, eigenvalues: ArrayLike) -> Atoms:
    values = np.atleast_1d(eigenvalues)
    if not (
        values.ndim == 1
        and values.dtype.kind in "fiu"
        and np.isfinite(values).all()
        and (values > 0).any()
        and values.min() >= -1e-10 * values.max()
    ):
        raise InputError(
            f"{name} is not the spectrum of a covariance matrix. Give a list of its eigenvalues: "
            "finite, none negative and some above 0."
        )
    distinct, counts = np.unique(np.maximum(values, 0.0), return_counts=True)
    return Atoms(distinct, counts / values.size)
