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
from factorscope.core._panels.dataset import (
    Dataset,
    Note,
    Words,
    frequency_of,
    row_word,
)
from factorscope.core._panels.dated import row_dates
from factorscope.core._panels.doubts import usable_series
from factorscope.core._panels.flags import (
    FAULTY,
    GROUPS,
    UNDONE_WITHIN,
    Flag,
    Move,
    find_moves,
    moves_in,
    shortest_names,
)
from factorscope.core._panels.frames import as_frame, numbers_of
from factorscope.core._panels.gaps import GAPS, MANY_MISSING, checked_panel, fewest_values, fittable
from factorscope.core._panels.options import CHOICES, REMEDIES, ReadingOptions
from factorscope.core._panels.pairs import close_pairs
from factorscope.core._panels.period import (
    Period,
    PeriodChoice,
    between,
    choose_period,
    exact_label,
    span_words,
)
from factorscope.core._panels.plan import (
    CHOSEN,
    TIME_PARTS,
    TRANSFORMS,
    ColumnPlan,
    Plan,
    SeriesPlan,
    TablePlan,
)
from factorscope.core._panels.returns_or_not import why_not_returns
from factorscope.core._panels.selection import (
    Selected,
    Selection,
    SelectionError,
    flag_warning,
    labels_of,
    moves_of_dataset,
    sectors_of,
)
from factorscope.core._panels.spreadsheet import as_written, csv_text
from factorscope.core._panels.tickers import (
    UNKNOWN_SECTOR,
    Sectors,
    as_sectors,
    find_names,
    likely_names,
    name_finder,
    plain_ticker,
    series_labels,
)

__all__ = [
    "CHOICES",
    "CHOSEN",
    "FAULTY",
    "GAPS",
    "GROUPS",
    "MANY_MISSING",
    "MIN_ROWS",
    "MIN_SERIES",
    "REMEDIES",
    "TIME_PARTS",
    "TRANSFORMS",
    "UNDONE_WITHIN",
    "UNKNOWN_SECTOR",
    "ColumnPlan",
    "Dataset",
    "Flag",
    "Move",
    "Note",
    "Panel",
    "Period",
    "PeriodChoice",
    "Plan",
    "ReadingOptions",
    "Returns",
    "Sectors",
    "Selected",
    "Selection",
    "SelectionError",
    "SeriesPlan",
    "TablePlan",
    "Words",
    "as_frame",
    "as_panel",
    "as_sectors",
    "as_written",
    "between",
    "check_size",
    "checked_panel",
    "choose_period",
    "close_pairs",
    "complete_panel",
    "csv_text",
    "exact_label",
    "fewest_values",
    "find_moves",
    "find_names",
    "fittable",
    "flag_warning",
    "frequency_of",
    "labels_of",
    "likely_names",
    "moves_in",
    "moves_of_dataset",
    "name_finder",
    "numbers_of",
    "plain_ticker",
    "row_dates",
    "row_word",
    "sectors_of",
    "series_labels",
    "shortest_names",
    "span_words",
    "usable_series",
    "why_not_returns",
]
