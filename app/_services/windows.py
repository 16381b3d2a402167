"""The windows that visitors share, and how much of them the server keeps."""

import threading
from collections.abc import Callable
from typing import Any

import pandas as pd
from cachetools import LRUCache, cached
from joblib import cpu_count

from factorscope.core._window import Window

# The most that a page analyses at once. The command has no such limit.
MAX_SERIES, MAX_ROWS, MAX_FACTORS = 1000, 5000, 50
BOOTSTRAP_DRAWS = 99
# More at once than there are cores would only use more memory. Fits queue apart from
# decompositions, so that a drag overtakes them.
_decomposing, _fitting = (threading.BoundedSemaphore(cpu_count()) for _ in range(2))


def shared_window(rows: pd.DataFrame, notes: tuple[str, ...] = (), gaps: str = "drop") -> Window:
    """A window for many visitors: a class that opens one link asks the same thing thirty times."""
    once = cached(LRUCache(20), condition=threading.Condition())(_compute)
    with _decomposing:
        handling = "use" if gaps == "use" else "refuse"
        return Window(rows, notes, gaps=handling, most_factors=MAX_FACTORS, once=once)


def _compute(function: Callable[..., Any], *arguments: Any) -> Any:
    with _fitting:
        return function(*arguments)
