"""Stage 3: from tables in any layout to values by date and series."""

from factorscope.core._reading.arranging.arrange import parts_of, settle_columns
from factorscope.core._reading.arranging.extraction import Source, in_order
from factorscope.core._reading.arranging.joining import join
from factorscope.core._reading.arranging.outline import outline_tables, table_plans
from factorscope.core._reading.arranging.shapes import RANDOM, relative_step, roughness

__all__ = [
    "RANDOM",
    "Source",
    "in_order",
    "join",
    "outline_tables",
    "parts_of",
    "relative_step",
    "roughness",
    "settle_columns",
    "table_plans",
]
