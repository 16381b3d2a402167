"""The paper's Monte Carlo experiments."""

from factorscope.core._runs.experiments.design import Design, estimate
from factorscope.core._runs.experiments.experiment import MAX_DRAWS, ExperimentRun
from factorscope.core._runs.experiments.paper import printed
from factorscope.core._runs.experiments.presets import PRESETS, STRUCTURES, Axis

__all__ = [
    "MAX_DRAWS",
    "PRESETS",
    "STRUCTURES",
    "Axis",
    "Design",
    "ExperimentRun",
    "estimate",
    "printed",
]
