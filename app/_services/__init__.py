"""What stands behind the pages: settings, datasets, cached windows and jobs."""

from factorscope.app._services import draws
from factorscope.app._services.admission import ADMISSION, BusyError
from factorscope.app._services.companions import read_companion
from factorscope.app._services.csv_files import csv_text
from factorscope.app._services.datasets import CHANGING, REALISTIC, Library, Source, Unsaved
from factorscope.app._services.jobs import DIED, Jobs, Progress
from factorscope.app._services.memo import (
    LEAST_MB,
    MEMO,
    need_cells,
    remembered,
    set_budget,
)
from factorscope.app._services.origins import Origin
from factorscope.app._services.periods import (
    C_RANGE,
    at_ratio,
    period_of_sliders,
    period_presets,
    ratio_range,
    usual_period,
)
from factorscope.app._services.process import abandon_threads, tune_process
from factorscope.app._services.query import LINK_VERSION, Query
from factorscope.app._services.samples import Sample, opening_link, read_sample, read_selection
from factorscope.app._services.visit import LISTS, SELECTING, TRAVELLING, Site, Visit
from factorscope.app._services.windows import (
    BOOTSTRAP_DRAWS,
    MAX_FACTORS,
    MAX_ROWS,
    MAX_SERIES,
    shared_window,
)
from factorscope.app._services.yahoo_requests import (
    PAPER,
    YahooRequest,
    default_period,
    yahoo_request,
)
from factorscope.core._window import Window

__all__ = [
    "ADMISSION",
    "BOOTSTRAP_DRAWS",
    "CHANGING",
    "C_RANGE",
    "DIED",
    "LEAST_MB",
    "LINK_VERSION",
    "LISTS",
    "MAX_FACTORS",
    "MAX_ROWS",
    "MAX_SERIES",
    "MEMO",
    "PAPER",
    "REALISTIC",
    "SELECTING",
    "TRAVELLING",
    "BusyError",
    "Jobs",
    "Library",
    "Origin",
    "Progress",
    "Query",
    "Sample",
    "Site",
    "Source",
    "Unsaved",
    "Visit",
    "Window",
    "YahooRequest",
    "abandon_threads",
    "at_ratio",
    "csv_text",
    "default_period",
    "draws",
    "need_cells",
    "opening_link",
    "period_of_sliders",
    "period_presets",
    "ratio_range",
    "read_companion",
    "read_sample",
    "read_selection",
    "remembered",
    "set_budget",
    "shared_window",
    "tune_process",
    "usual_period",
    "yahoo_request",
]
