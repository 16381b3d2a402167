"""Stage 2: from bytes of any format and encoding to a table of typed columns."""

from factorscope.core._reading.parsing.blocks import dates_across, is_word, numeric_dates
from factorscope.core._reading.parsing.dates import is_date, parse_dates
from factorscope.core._reading.parsing.formats import read_sheets, read_table
from factorscope.core._reading.parsing.numerals import is_missing
from factorscope.core._reading.parsing.parquet import is_parquet, parquet_table
from factorscope.core._reading.parsing.sheet import spread
from factorscope.core._reading.parsing.table import Table

__all__ = [
    "Table",
    "dates_across",
    "is_date",
    "is_missing",
    "is_parquet",
    "is_word",
    "numeric_dates",
    "parquet_table",
    "parse_dates",
    "read_sheets",
    "read_table",
    "spread",
]
