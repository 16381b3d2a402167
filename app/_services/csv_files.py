"""Tables as CSV for a download, within the server's budget."""

import pandas as pd

from factorscope.app._services.admission import ADMISSION, BYTES_A_CELL, LARGE
from factorscope.app._services.memo import MEMO, need_cells
from factorscope.app._services.windows import MAX_ROWS, MAX_SERIES
from factorscope.core import _panels
from factorscope.core._base import InputError
from factorscope.core._reading import isolated

# Of the memo's room, for each value that a file may hold: 6.5 million at the default budget.
_BYTES_A_VALUE = 130


def csv_text(table: pd.DataFrame, index: bool = True) -> str:
    """The core's. Printing numbers holds the GIL, so a server's child prints a large table."""
    most = max(MEMO.room // _BYTES_A_VALUE, MAX_SERIES * MAX_ROWS)
    if ADMISSION.current and table.size > most:
        raise InputError(
            f"The file would hold {table.size:,} values, and this server sends at most {most:,}. "
            "Start it with more --memory, or open the dataset in Python with load_dataset."
        )
    need_cells(table.size)
    if ADMISSION.current and BYTES_A_CELL * table.size >= LARGE:
        return isolated(_panels.csv_text, table, index)
    return _panels.csv_text(table, index)
