"""Stage 3: from tables in any layout to values by date and series."""

from factorscope.core._reading.arranging.arrange import follow_columns, settle_columns
from factorscope.core._reading.arranging.extraction import Part, Source, in_order
from factorscope.core._reading.arranging.outline import outline_tables, table_plans
from factorscope.core._reading.arranging.shapes import RANDOM, relative_step, roughness

__all__ = [
    "RANDOM",
    "Part",
    "Source",
    "follow_columns",
    "in_order",
    "outline_tables",
    "relative_step",
    "roughness",
    "settle_columns",
    "table_plans",
]
