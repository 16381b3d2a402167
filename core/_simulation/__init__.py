"""Panels whose truth is known."""

from factorscope.core._simulation.built_in_market import SimulatedDataset, simulated_market
from factorscope.core._simulation.generator import POOLINGS, simulate_panel
from factorscope.core._simulation.noises import NOISES, ar1_noise

__all__ = [
    "NOISES",
    "POOLINGS",
    "SimulatedDataset",
    "ar1_noise",
    "simulate_panel",
    "simulated_market",
]
