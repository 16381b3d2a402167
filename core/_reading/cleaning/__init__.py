"""Stage 4: from those values to returns."""

from factorscope.core._reading.cleaning.codes import decoded
from factorscope.core._reading.cleaning.kind import settle_series
from factorscope.core._reading.cleaning.policy import clean

__all__ = ["clean", "decoded", "settle_series"]
