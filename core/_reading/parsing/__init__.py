"""Stage 2: from bytes of any format and encoding to a table of typed columns."""

from factorscope.core._reading.parsing.blocks import dates_across, is_word, numbered_across
from factorscope.core._reading.parsing.dates import (
    are_dates,
    date_spelling,
    is_date,
    later,
    parse_clocks,
    parse_dates,
    zone_offsets,
)
from factorscope.core._reading.parsing.formats import read_sheets, source_tables, typed_table
from factorscope.core._reading.parsing.frames import frame_table
from factorscope.core._reading.parsing.numerals import (
    decimal_mark,
    is_missing,
    is_number,
    parse_numbers,
)
from factorscope.core._reading.parsing.sheet import spread, unmerged
from factorscope.core._reading.parsing.table import Table

__all__ = [
    "Table",
    "are_dates",
    "date_spelling",
    "dates_across",
    "decimal_mark",
    "frame_table",
    "is_date",
    "is_missing",
    "is_number",
    "is_word",
    "later",
    "numbered_across",
    "parse_clocks",
    "parse_dates",
    "parse_numbers",
    "read_sheets",
    "source_tables",
    "spread",
    "typed_table",
    "unmerged",
    "zone_offsets",
]
