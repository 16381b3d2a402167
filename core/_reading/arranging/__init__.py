"""Stage 3: from tables in any layout to values by date and series."""

from factorscope.core._reading.arranging.arrange import arrange
from factorscope.core._reading.arranging.clock import in_order, without_times
from factorscope.core._reading.arranging.joining import join
from factorscope.core._reading.arranging.part import Part, describe
from factorscope.core._reading.arranging.shapes import relative_step, roughness

__all__ = [
    "Part",
    "arrange",
    "describe",
    "in_order",
    "join",
    "relative_step",
    "roughness",
    "without_times",
]
