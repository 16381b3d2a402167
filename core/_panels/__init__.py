"""Returns by date and series: checked, cut to a period, with their notes, or as CSV."""

from factorscope.core._panels.checked import (
    MIN_ROWS,
    MIN_SERIES,
    Panel,
    Returns,
    as_panel,
    check_size,
    complete_panel,
)
from factorscope.core._panels.dataset import UNKNOWN_SECTOR, Dataset, Note
from factorscope.core._panels.dated import row_dates
from factorscope.core._panels.doubts import usable_series
from factorscope.core._panels.frames import as_frame, numbers_of
from factorscope.core._panels.period import (
    Period,
    PeriodChoice,
    between,
    choose_period,
    complete_series,
    rows_to_fit,
)
from factorscope.core._panels.returns_or_not import why_not_returns
from factorscope.core._panels.spreadsheet import as_written, csv_text

__all__ = [
    "MIN_ROWS",
    "MIN_SERIES",
    "UNKNOWN_SECTOR",
    "Dataset",
    "Note",
    "Panel",
    "Period",
    "PeriodChoice",
    "Returns",
    "as_frame",
    "as_panel",
    "as_written",
    "between",
    "check_size",
    "choose_period",
    "complete_panel",
    "complete_series",
    "csv_text",
    "numbers_of",
    "row_dates",
    "rows_to_fit",
    "usable_series",
    "why_not_returns",
]
