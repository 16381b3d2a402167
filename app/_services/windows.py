"""The windows that visitors share, and the most that a page takes."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from factorscope.app._services.memo import need_cells, remembered
from factorscope.core._window import Window

# The most that a page analyses at once. The command has no such limit.
MAX_SERIES, MAX_ROWS, MAX_FACTORS = 1000, 5000, 50
BOOTSTRAP_DRAWS = 99


def shared_window(rows: pd.DataFrame, notes: tuple[str, ...] = ()) -> Window:
    """A window for many visitors: a class that opens one link asks the same thing thirty times."""
    need_cells(rows.size)
    return Window(rows, notes, gaps="use", most_factors=MAX_FACTORS, once=_once)


@remembered
def _once(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)
