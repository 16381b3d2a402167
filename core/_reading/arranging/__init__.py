"""Stage 3: from tables in any layout to values by date and series."""

from factorscope.core._reading.arranging.parts import Part, arrange_tables, describe, join
from factorscope.core._reading.arranging.time_column import in_order, without_times

__all__ = ["Part", "arrange_tables", "describe", "in_order", "join", "without_times"]
