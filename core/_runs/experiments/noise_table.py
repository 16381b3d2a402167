"""Which count survives which noise: strong, graded, weak and no factors under each."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from factorscope.core._runs.experiments.design import Design
from factorscope.core._simulation import NOISES

# N and T.
SHAPES = ((100, 100), (100, 250), (150, 150), (300, 100), (200, 300))
# The noise has variance 1 wherever there is a factor.
FACTORS: dict[str, dict[str, Any]] = {
    "strong": {"p": 4},
    "graded": {"p": 5, "inverse_snr": 0.2, "decay": 0.7},
    "weak": {"p": 4, "n_weak": 4, "weak_std": 0.25},
    "none": {"p": 0},
}
# The noise, ρ and β of each row.
NOISE_ROWS = {
    "White": ("gaussian", 0.0, 0.0),
    "Memory, ρ = 0.5": ("gaussian", 0.5, 0.0),
    **{kind.label: (name, 0.0, 0.0) for name, kind in NOISES.items() if name != "gaussian"},
    "Neighbours, β = 0.5": ("gaussian", 0.0, 0.5),
}


def noise_designs(
    shapes: Iterable[tuple[int, int]] = SHAPES, factors: Iterable[str] = tuple(FACTORS)
) -> list[Design]:
    return [
        Design(n, t, **FACTORS[name], noise=noise, rho=rho, beta=beta)
        for n, t in shapes
        for name in factors
        for noise, rho, beta in NOISE_ROWS.values()
    ]


def exact_by_noise(table: pd.DataFrame) -> pd.DataFrame:
    """The share of exact counts by noise and method, from the table of a run of those designs."""
    names = {row: name for name, row in NOISE_ROWS.items()}
    rows = [names[row] for row in zip(table["noise"], table["rho"], table["beta"], strict=True)]
    shares = table.assign(row=rows).groupby(["row", "method"])["exact"].mean().astype(float)
    return shares.unstack().reindex(index=list(NOISE_ROWS), columns=table["method"].unique())
