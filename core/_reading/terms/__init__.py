"""What every stage shares: options, limits, the report and vendors' words."""

from factorscope.core._reading.terms.limits import (
    DEFAULT_LIMITS,
    OBJECT_BYTES,
    UPLOAD_LIMITS,
    Limits,
)
from factorscope.core._reading.terms.options import CHOICES, REMEDIES, AmbiguousInput, Options
from factorscope.core._reading.terms.report import Report, excerpt, row_name, tally
from factorscope.core._reading.terms.vocabulary import (
    ADJUSTED,
    CLOSES,
    CODE_ROWS,
    COUNTERS,
    FIELDS,
    LOG_RETURNS,
    RETURNS,
    TICKERS,
    VALUE_FIELDS,
    VOLUMES,
    field_key,
    key,
    names_an_index,
    names_dates,
    plain_form,
)

__all__ = [
    "ADJUSTED",
    "CHOICES",
    "CLOSES",
    "CODE_ROWS",
    "COUNTERS",
    "DEFAULT_LIMITS",
    "FIELDS",
    "LOG_RETURNS",
    "OBJECT_BYTES",
    "REMEDIES",
    "RETURNS",
    "TICKERS",
    "UPLOAD_LIMITS",
    "VALUE_FIELDS",
    "VOLUMES",
    "AmbiguousInput",
    "Limits",
    "Options",
    "Report",
    "excerpt",
    "field_key",
    "key",
    "names_an_index",
    "names_dates",
    "plain_form",
    "row_name",
    "tally",
]
