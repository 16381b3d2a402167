"""When each series begins and ends. Nothing outside its life is a price or a return."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaln

from factorscope.core._reading.terms import Report, row_name

Mask = NDArray[np.bool_]

_SHORTEST_PADDING = 3  # Any series may stand still for two rows.
_PADDING_CHANCE = 1e-4  # So that among thousands of series hardly one is cut in error.
_MOST_STRAY, _MINORITY = 3, 0.2  # Rows by which downloads differ, and the series that reach them.


def movements(values: np.ndarray, kind: str) -> Mask:
    """Where a return is not zero, or a price differs from the last one known."""
    moved = ~np.isnan(values)
    if kind != "prices":
        return moved & (values != 0)
    known = values if moved.all() else pd.DataFrame(values).ffill().to_numpy()
    moved[1:] &= values[1:] != known[:-1]
    return moved


def ends(mask: Mask) -> tuple[np.ndarray, np.ndarray]:
    """The first and last row on which each column is set. With none, the last is -1."""
    return mask.argmax(axis=0), np.where(mask.any(axis=0), len(mask) - 1 - mask[::-1].argmax(0), -1)


def without_padding(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Without the repeats of a last price, or a first one, with which vendors square a table.

    A run counts only if it is too long for chance, given how often that series stands still.
    """
    values = frame.to_numpy()
    edges = (values[: _SHORTEST_PADDING + 1], values[-_SHORTEST_PADDING - 1 :])
    if all(_all_move(edge, kind) for edge in edges):
        return frame
    quoted, moved = ~np.isnan(values), movements(values, kind)
    if kind == "prices":
        moved[quoted.argmax(axis=0), np.arange(values.shape[1])] = False
    # Rows on which nothing moves are holidays, and say nothing of any one series.
    still = quoted & ~moved & (moved.any(axis=1, keepdims=True) | (values.shape[1] < 3))
    first, last = ends(moved)
    rows = np.arange(len(values))[:, None]
    head, tail = slice(first.max()), slice(last.min() + 1, None)
    leading = (still[head] & (rows[head] < first)).sum(axis=0)
    trailing = (still[tail] & (rows[tail] > last)).sum(axis=0)
    if max(leading.max(), trailing.max()) < _SHORTEST_PADDING:
        return frame
    moves, pauses = moved.sum(axis=0), still.sum(axis=0) - leading - trailing

    def padded(run: np.ndarray) -> Mask:
        # The chance of the run under Jeffreys' prior for the share of still rows.
        a, b = np.maximum(pauses, 0) + 0.5, moves + 0.5
        unlikely = betaln(a + run, b) - betaln(a, b) < np.log(_PADDING_CHANCE)
        return (moves > 0) & (run >= _SHORTEST_PADDING) & unlikely

    late, dead = padded(leading - (kind == "prices")), padded(trailing)
    if not (late.any() or dead.any()):
        return frame
    if kind == "prices":
        # The last of the repeats is the first true price.
        first = ends(quoted & (rows < first))[1]
    what = "price is only repeated" if kind == "prices" else "returns are all zero"
    for found, at, code in ((dead, last, "ended"), (late, first, "started")):
        items = (f"{frame.columns[j]}: {row_name(frame.index[at[j]])}" for j in found.nonzero()[0])
        report.note(code, items, padding=what)
    return frame.mask((late & (rows < first)) | (dead & (rows > last)))


def _all_move(rows: np.ndarray, kind: str) -> bool:
    """Whether every series moves on the rows between the first and the last."""
    return not np.isnan(rows).any() and bool(movements(rows, kind)[1:-1].any(axis=0).all())


def without_stray_rows(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without a few first or last rows that only a small minority of the series reach."""
    if not np.isnan(frame.to_numpy()[[0, -1]]).any():
        return frame
    first, last = ends(~np.isnan(frame.to_numpy()))
    near = np.arange(min(_MOST_STRAY + 1, len(frame) // 4))[:, None]
    begun = ((first <= near) & (last >= 0)).sum(axis=1)
    left = (last >= len(frame) - 1 - near).sum(axis=1)
    head, tail = (
        max((k for k in range(1, len(near)) if count[k - 1] <= _MINORITY * count[k]), default=0)
        for count in (begun, left)
    )
    stray = [*frame.index[:head], *frame.index[len(frame) - tail :]]
    report.note("stray_rows", map(row_name, stray))
    return frame.iloc[head : len(frame) - tail]
