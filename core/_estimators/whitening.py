"""Make a panel's noise as white as it can be made: by series, by day, and by pair."""

from typing import NamedTuple

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._spectra import autocorrelation, eigenpairs_of

# Residuals are clipped at this many deviations.
_CLIP = 3.0
_TINY = 1e-6
# Links need an N x N decomposition.
_MOST_LINKED = 1000


class Whitened(NamedTuple):
    """The whitened (T, N) panel, and what each series and each day was divided by."""

    panel: Floats
    series: Floats
    days: Floats


def without_holidays(z: Floats, fewest_rows: int) -> Floats:
    """Drop the commonest row if it repeats. Days on which nothing moved have no noise to scale."""
    _, kind, counts = np.unique(z.sum(axis=1, dtype=float), return_inverse=True, return_counts=True)
    moving = (z != z[np.argmax(kind == counts.argmax())]).any(axis=1)
    return z[moving] if fewest_rows <= moving.sum() < len(z) - 1 else z


def unwhitened(z: Floats) -> Whitened:
    """A start that knows only which days are wild."""
    days = _size(z - np.median(z, axis=0), axis=1)
    return Whitened(z, np.ones_like(z[0]), np.maximum(days, 0.1 * days.mean()))


def whiten(z: Floats, previous: Whitened, vectors: Floats) -> Whitened:
    """Whiten what is left of z after the factors `vectors`, which are `previous`'s components.

    The factors are put back afterwards, so the result has the same ones as z.
    """
    y = z / previous.series
    design = np.column_stack([np.ones_like(previous.days), y @ vectors])
    # Wild days count for less, and calm ones not for much more.
    days = np.maximum(previous.days, 0.5 * np.median(previous.days))
    weighted = design / np.square(days)[:, None]
    inverse = np.linalg.pinv(weighted.T.astype(float) @ design, hermitian=True)
    loadings = (inverse @ (weighted.T @ y)).astype(z.dtype)
    residuals: Floats = y - design @ loadings

    own, shared = _memory(residuals, days, vectors.shape[1])
    residuals = _filtered(residuals, own)
    # A filter for each series would split every factor in two: itself and its lag.
    common = _filtered(design[:, 1:], shared) @ loadings[1:]

    series, days = _scales(residuals)
    scale = np.outer(days, series)
    noise = np.clip(residuals / scale, -_CLIP, _CLIP)
    clipped = np.maximum(_size(noise, axis=0), 0.1)
    # A series that is most of a factor fits itself. Scaling by its small residual would make it
    # more of one still, so its deviation is taken as if it had been left out.
    clipped /= np.maximum(1 - np.square(vectors).sum(axis=1), 1e-3)
    panel = (noise + common / scale) / clipped
    panel -= panel.mean(axis=0)
    return Whitened(panel, previous.series * series * clipped, days)


def without_links(panel: Floats, vectors: Floats) -> Floats | None:
    """Undo the residual correlations that are too large for chance, if there are a few a series."""
    t, n = panel.shape
    if n > _MOST_LINKED:
        return None
    residuals = panel - (panel @ vectors) @ vectors.T
    residuals /= _size(residuals, axis=0)
    links = residuals.T @ residuals / t
    links *= np.abs(links) > np.sqrt(2 * np.log(n) / t)
    if not 0.5 < np.count_nonzero(links) / n - 1 < 10:
        return None
    values, basis = eigenpairs_of(links)
    # Thresholding can leave eigenvalues near zero, which the true matrix does not have.
    return panel @ (basis / np.sqrt(np.maximum(values, 0.4))).astype(panel.dtype)


def _memory(residuals: Floats, days: Floats, p: int) -> tuple[Floats, Floats]:
    """Each series' AR(1) coefficient, shrunk toward their mean, and that mean."""
    t = len(residuals)
    calm = residuals / days[:, None]
    b = autocorrelation(calm).astype(residuals.dtype)
    # One step of a regression that gives wild days and wild values little weight.
    for _ in range(2):
        shocks = residuals[1:] - b * residuals[:-1]
        days = _size(shocks / _size(shocks, axis=0), axis=1)
        days = np.maximum(days, 0.1 * days.mean())[:, None]
        shocks /= days
        past, size = residuals[:-1] / days, _size(shocks, axis=0)
        weighted = past / np.maximum(np.abs(shocks) / (_CLIP * size), 1)
        power = np.maximum(np.einsum("ij,ij->j", weighted, past), _TINY**2)
        found = b + np.einsum("ij,ij->j", weighted, shocks) / power
        # Centring and every factor removed pull the estimate toward zero.
        found = (found * t + 1) / max(t - 3 - p, 1)
        b = np.clip(_shrunk(found, float(np.median(size**2 / power))), -0.99, 0.99)
    return b, b.mean()


def _filtered(values: Floats, b: Floats) -> Floats:
    return np.vstack([values[:1] * np.sqrt(1 - b * b), values[1:] - b * values[:-1]])


def _scales(residuals: Floats) -> tuple[Floats, Floats]:
    """A deviation for each series and one for each day, whose product is each value's."""
    squares = np.square(residuals)
    series = np.maximum(squares.mean(axis=0), _TINY**2)
    days = (squares / series).mean(axis=1)
    floor = 0.01 * float(np.median(days)) + _TINY
    days = np.maximum(days, floor)
    for _ in range(2):
        seen = np.minimum(squares / np.outer(days, series), _CLIP**2).mean(axis=0)
        series = series * np.maximum(seen, 0.1)
        seen = np.minimum(squares / np.outer(days, series), _CLIP**2).mean(axis=1)
        days = np.exp(_shrunk(np.log(np.maximum(days * seen, floor)), 2 / squares.shape[1]))
    return np.sqrt(series), np.sqrt(days)


def _size(values: Floats, axis: int) -> Floats:
    return np.maximum(np.sqrt(np.square(values).mean(axis=axis)), _TINY)


def _shrunk(estimates: Floats, chance: float) -> Floats:
    """Keep only the part of their variance that exceeds `chance`."""
    mean = estimates.mean()
    return mean + (estimates - mean) * max(0.0, 1 - chance / max(float(estimates.var()), 1e-12))
