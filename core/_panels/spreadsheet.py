"""CSV that is safe to open in a spreadsheet."""

import re
from typing import Any

import pandas as pd

_CELL_START, _FORMULA = r"(?:^|(?<=[;\t\n]))", r"""(?='*[ "]*[-=+@－＝＋＠])"""
_FORMULA_START, _GUARD = re.compile(_CELL_START + _FORMULA), re.compile(f"{_CELL_START}'{_FORMULA}")


def csv_text(frame: pd.DataFrame, index: bool = True) -> str:
    """The frame as CSV, numbers at full precision.

    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    safe = frame.copy(deep=False)
    for j, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufcmM":
            cells = [_as_text(cell) for cell in frame.iloc[:, j]]
            safe.isetitem(j, pd.array(cells, dtype=object))
    safe.index, safe.columns = _labels(frame.index), _labels(frame.columns)
    return safe.to_csv(index=index, lineterminator="\n")


def as_written(name: str) -> str:
    """A name without the apostrophes that `csv_text` adds."""
    return _GUARD.sub("", name) if "'" in name else name


def _labels(labels: pd.Index) -> pd.Index:
    if isinstance(labels, pd.MultiIndex):
        levels = [_labels(labels.get_level_values(i)) for i in range(labels.nlevels)]
        return pd.MultiIndex.from_arrays(levels)
    if labels.dtype.kind not in "biufcmM":
        labels = pd.Index([_as_text(label) for label in labels], dtype=object, name=labels.name)
    return labels.rename(_as_text(labels.name))


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # The csv module leaves a bare carriage return unquoted, and it would start a new row.
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    # Where lists are separated by semicolons or tabs, a spreadsheet ignores these quotes and
    # starts a cell after each such mark or line end.
    return _FORMULA_START.sub("'", cell)
