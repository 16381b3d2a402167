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
from factorscope.core._reading.terms.options import AmbiguousInput, Options, ReadingError
from factorscope.core._reading.terms.report import Report, excerpt, row_name
from factorscope.core._reading.terms.vocabulary import (
    CODE_ROWS,
    TICKERS,
    VALUES,
    field_key,
    field_meaning,
    key,
    key_rank,
    means,
    names_a_maturity,
    names_a_rate,
    names_a_security,
    names_an_id,
    names_an_index,
    names_dates,
    plain_form,
    preference,
    value_meaning,
)
from factorscope.core._reading.terms.words import (
    CRSP_CODES,
    CURRENCIES,
    MISSING_CODES,
    MONTHS,
    SEASONS,
    ZONES,
)
