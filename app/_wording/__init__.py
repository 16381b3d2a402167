"""The plain sentences that the pages, the report and the command share."""

from factorscope.app._wording.risk import (
    NO_ADVICE,
    RISK_COLUMNS,
    RISK_NAMES,
    risk_cells,
    risk_method,
    risk_sentence,
    risk_title,
    risk_unit,
)
from factorscope.app._wording.sentences import (
    HELD_OUT,
    METHOD_NAMES,
    count_title,
    counted,
    fit_sentence,
    fit_title,
    in_page_words,
    interval_sentence,
    signed,
)

__all__ = [
    "HELD_OUT",
    "METHOD_NAMES",
    "NO_ADVICE",
    "RISK_COLUMNS",
    "RISK_NAMES",
    "count_title",
    "counted",
    "fit_sentence",
    "fit_title",
    "in_page_words",
    "interval_sentence",
    "risk_cells",
    "risk_method",
    "risk_sentence",
    "risk_title",
    "risk_unit",
    "signed",
]
