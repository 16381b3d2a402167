"""Pairs of series that are nearly one, such as two classes of a share or two funds on one index."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, listed
from factorscope.core._panels import MIN_SERIES, Panel
from factorscope.core._spectra import Components, standardised

# Twins' correlation is this near to 1, and ten times nearer than factors and noise would leave it.
_APART, _SHARE_OF_NOISE = 0.015, 0.1
TWINS = "Some series are near twins"
_FEWEST_ROWS = 30
_PROBES, _BLOCK = 24, 512
# A model fails a close pair when it gives their spread this many times its sample risk.
_CLOSE, _OVERSTATED = 0.95, 3.0


def near_twins(panel: Panel, components: Components) -> dict[int, int]:
    """Each column that nearly repeats an earlier one, in any unit or sign, and that earlier one."""
    z = components.z
    if len(z) < _FEWEST_ROWS:
        return {}
    noise = components.eigenvalues[min(20, components.size // 4) :].sum() / components.n_series
    apart = min(_APART, _SHARE_OF_NOISE * noise)
    # Twins stay close in any projection, and a small one spares the N x N correlations.
    marks = z.T @ np.random.default_rng(0).standard_normal((len(z), _PROBES)).astype(z.dtype)
    marks = (marks / np.linalg.norm(marks, axis=1, keepdims=True)).astype(np.float32)
    # Drawn values would set twins apart.
    found = {j: i for i, j, closeness in panel.close_pairs if closeness > 1 - apart}
    for first in range(0, len(marks), _BLOCK):
        alike = np.abs(marks[first : first + _BLOCK] @ marks[: first + _BLOCK].T)
        alike[:, first:] = np.tril(alike[:, first:], -1)
        for row in np.flatnonzero(alike.max(axis=1) > 1 - 4 * apart - 1e-6):
            j, i = first + int(row), int(alike[row].argmax())
            if abs(z[:, i] @ z[:, j]) > (1 - apart) * len(z):
                found[j] = i
    return found


def twin_doubts(
    panel: Panel,
    components: Components,
    p: int,
    count: Callable[[Components], int] | None,
    label: str = "Spectral distance",
) -> list[str]:
    """A warning if `count` gives other than p with one of each pair of near twins left out.

    Real panels often hold twins that do no harm. With no `count` they are named regardless.
    """
    names, copies = panel.columns, {*panel.copies, *panel.copies.values()}
    # Exact copies are among the panel's own doubts.
    twins = {j: i for j, i in near_twins(panel, components).items() if not {i, j} <= copies}
    if not twins:
        return []
    effect = "A pair can count as a factor of its own, or hide others. Keep one of each."
    if count and components.n_series - len(twins) > MIN_SERIES:
        without = count(Components(np.delete(components.z, list(twins), axis=1)))
        if without == p:
            return []
        effect = f"With one of each pair left out, {label!r} counts {without} and not {p}."
    pairs = listed([f"{names[i]} and {names[j]}" for j, i in twins.items()], between="; ")
    return [f"{TWINS}, correlated above {1 - _APART}: {pairs}. {effect}"]


def spread_doubts(values: Floats, names: pd.Index, covariance: Floats) -> list[str]:
    """A warning if `covariance` makes the spread of near twins far riskier than it has been."""
    if len(values) < _FEWEST_ROWS:
        return []
    z, scale = standardised(values)
    sample = z.T @ z / len(z)
    i, j = np.nonzero(np.triu(np.abs(sample) > _CLOSE, 1))
    model = covariance / np.outer(scale, scale)
    said = model[i, i] + model[j, j] - 2 * np.sign(sample[i, j]) * model[i, j]
    times = np.sqrt(np.maximum(said, 0) / np.maximum(2 - 2 * np.abs(sample[i, j]), 1e-12))
    worst = np.argsort(-times)[: np.count_nonzero(times > _OVERSTATED)]
    if not worst.size:
        return []
    pairs = [f"{names[i[k]]} and {names[j[k]]}" for k in worst]
    return [
        f"{TWINS}: {listed(pairs, between='; ')}. This method gives the spread "
        f"of a pair up to {times.max():,.0f} times the risk that it has had. Use the default "
        "method, or keep one of each."
    ]
