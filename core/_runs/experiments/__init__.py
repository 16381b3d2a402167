"""The paper's Monte Carlo experiments."""

from factorscope.core._runs.experiments.design import Design, estimate
from factorscope.core._runs.experiments.experiment import MAX_DRAWS, ExperimentRun
from factorscope.core._runs.experiments.noise_table import (
    FACTORS,
    NOISE_ROWS,
    SHAPES,
    exact_by_noise,
    noise_designs,
)
from factorscope.core._runs.experiments.paper import printed
from factorscope.core._runs.experiments.presets import PRESETS, STRUCTURES, Axis

__all__ = [
    "FACTORS",
    "MAX_DRAWS",
    "NOISE_ROWS",
    "PRESETS",
    "SHAPES",
    "STRUCTURES",
    "Axis",
    "Design",
    "ExperimentRun",
    "estimate",
    "exact_by_noise",
    "noise_designs",
    "printed",
]
