"""Stage 4: from those values to returns."""

from factorscope.core._reading.cleaning.codes import decoded
from factorscope.core._reading.cleaning.kind import (
    as_returns,
    check_scale,
    decide_kind,
    meaning,
    set_aside,
)
from factorscope.core._reading.cleaning.policy import clean, returns_from_prices

__all__ = [
    "as_returns",
    "check_scale",
    "clean",
    "decide_kind",
    "decoded",
    "meaning",
    "returns_from_prices",
    "set_aside",
]
