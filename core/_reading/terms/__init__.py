"""What every stage shares: options, limits, the report and vendors' words."""

from factorscope.core._reading.terms.limits import (
    DEFAULT_LIMITS,
    LABELS,
    LONGEST_CELL,
    OBJECT_BYTES,
    SAMPLE,
    UPLOAD_LIMITS,
    Limits,
)
from factorscope.core._reading.terms.options import CHOICES, REMEDIES, AmbiguousInput, Options
from factorscope.core._reading.terms.preview import Preview
from factorscope.core._reading.terms.report import Report, excerpt, row_name, tally
from factorscope.core._reading.terms.vocabulary import (
    CODE_ROWS,
    TICKERS,
    VALUES,
    field_key,
    field_meaning,
    key,
    key_rank,
    means,
    names_an_id,
    names_an_index,
    names_dates,
    plain_form,
    preference,
    value_meaning,
)
from factorscope.core._reading.terms.words import CRSP_CODES, MISSING_CODES, MONTHS, SEASONS, ZONES

__all__ = [
    "CHOICES",
    "CODE_ROWS",
    "CRSP_CODES",
    "DEFAULT_LIMITS",
    "LABELS",
    "LONGEST_CELL",
    "MISSING_CODES",
    "MONTHS",
    "OBJECT_BYTES",
    "REMEDIES",
    "SAMPLE",
    "SEASONS",
    "TICKERS",
    "UPLOAD_LIMITS",
    "VALUES",
    "ZONES",
    "AmbiguousInput",
    "Limits",
    "Options",
    "Preview",
    "Report",
    "excerpt",
    "field_key",
    "field_meaning",
    "key",
    "key_rank",
    "means",
    "names_an_id",
    "names_an_index",
    "names_dates",
    "plain_form",
    "preference",
    "row_name",
    "tally",
    "value_meaning",
]
