"""What stands behind the pages: settings, datasets, cached windows and jobs."""

from factorscope.app._services import draws
from factorscope.app._services.companions import read_companion
from factorscope.app._services.cuts import choose_cut, opening_cut
from factorscope.app._services.datasets import REALISTIC, Library, Origin, Source, Unsaved
from factorscope.app._services.jobs import DIED, Jobs, Progress, Run
from factorscope.app._services.orders import PAPER, Order, default_period, order
from factorscope.app._services.query import LINK_VERSION, Query
from factorscope.app._services.queues import answering, drawing, make_way
from factorscope.app._services.readings import BusyError
from factorscope.app._services.visit import Site, Visit
from factorscope.app._services.windows import (
    BOOTSTRAP_DRAWS,
    MAX_FACTORS,
    MAX_ROWS,
    MAX_SERIES,
    Cut,
    cut_between,
    passing_window,
    shared_window,
    window_of,
)
from factorscope.core._window import Window

__all__ = [
    "BOOTSTRAP_DRAWS",
    "DIED",
    "LINK_VERSION",
    "MAX_FACTORS",
    "MAX_ROWS",
    "MAX_SERIES",
    "PAPER",
    "REALISTIC",
    "BusyError",
    "Cut",
    "Jobs",
    "Library",
    "Order",
    "Origin",
    "Progress",
    "Query",
    "Run",
    "Site",
    "Source",
    "Unsaved",
    "Visit",
    "Window",
    "answering",
    "choose_cut",
    "cut_between",
    "default_period",
    "drawing",
    "draws",
    "make_way",
    "opening_cut",
    "order",
    "passing_window",
    "read_companion",
    "shared_window",
    "window_of",
]
