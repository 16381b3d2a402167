"""The paper's simplified model."""

from factorscope.core._laws.ar1 import AR1Family
from factorscope.core._laws.noise import NoiseModel

MODEL = NoiseModel(
    label="AR(1)",
    description="Independent series that all have the same AR(1) coefficient b.",
    caveat="The sign of b cannot be told, and anything else that widens the bulk reads as b.",
    laws=lambda b, _, setting: AR1Family(b, setting.c),
    cheap=True,
)
