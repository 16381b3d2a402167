"""The eigenvalue laws of noise."""

from factorscope.core._laws.ar1 import AR1Law
from factorscope.core._laws.noise import Family, NoiseModel, Setting, noise_models
from factorscope.core._laws.separable import SeparableLaw

__all__ = ["AR1Law", "Family", "NoiseModel", "SeparableLaw", "Setting", "noise_models"]
