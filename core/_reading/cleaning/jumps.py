"""Returns that are probably errors in the data. They are reported, never changed."""

from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._reading.cleaning.life import Mask
from factorscope.core._reading.terms import Report, row_name

_SPLITS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100])
_NEAR_SPLIT = 0.03  # The day's own move, on top of a split.
_LARGE, _TIMES_USUAL = 0.3, 15  # Smaller moves are common enough to be news.
_UNDONE_WITHIN, _UNDONE_TO = (
    3,
    0.2,
)  # A wrong price lasts a few rows, and leaves little of its jump.
_CRASH = 0.02  # The share of series that fall together in a crash, and never in a split.
_MANY_ZEROS, _MANY_ZEROS_IN_ONE, _FEWEST_ZEROS = 0.1, 0.25, 5  # Beyond what rounded prices give.


def flag_jumps(
    returns: pd.DataFrame, judged: Mask, adjusted: bool, report: Report
) -> list[tuple[str, Any, str]]:
    """The series, row and reason of each doubtful return among the `judged` series."""
    values, names, flags = returns.to_numpy(), returns.columns.tolist(), []
    extremes = np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values))
    for j in np.flatnonzero((extremes > _LARGE) & judged).tolist():
        sizes, name = np.abs(values[:, j]), names[j]
        known = sizes[sizes >= 0]
        usual = np.partition(known, len(known) // 2)[len(known) // 2]
        undone = -1
        for t in np.flatnonzero(sizes > max(_LARGE, _TIMES_USUAL * usual)).tolist():
            if t <= undone:
                continue
            logs = np.log1p(np.maximum(values[t : t + _UNDONE_WITHIN + 1, j], -1 + 1e-12))
            back = np.abs(logs.cumsum()) < _UNDONE_TO * (jump := abs(logs[0]))
            # Prices often gain half by themselves, but seldom lose exactly a third.
            split = np.abs(jump - (_SPLITS if logs[0] < 0 else _SPLITS[1:])).min() < _NEAR_SPLIT
            split = split and not adjusted and _alone(values[t][judged], values[t, j])
            if not (back.any() or split or jump > np.log(2)):
                continue
            reason, undone = (
                "bad tick" if back.any() else "split" if split else "jump",
                t + back.argmax(),
            )
            item = f"{name}, {row_name(returns.index[t])}: {values[t, j]:+.0%}"
            report.note(reason, [item], rows=_UNDONE_WITHIN)
            flags += [(name, row, reason) for row in returns.index[t : undone + 1]]
    return flags


def _alone(row: np.ndarray, move: float) -> bool:
    """A split is one firm's affair. In a crash others move at least half as far the same way."""
    known, halfway = row[~np.isnan(row)], np.sqrt(max(1 + move, 0)) - 1
    others = (known <= halfway if move < 0 else known >= halfway).sum() - 1
    return bool(others < max(2, _CRASH * len(known)))


def flag_zeros(returns: pd.DataFrame, judged: Mask, report: Report) -> None:
    values = returns.to_numpy()
    zeros, known = (
        (values == 0).sum(axis=0) * judged,
        np.maximum((~np.isnan(values)).sum(axis=0), 1),
    )
    shares, overall = zeros / known, float(zeros.sum() / known.sum())
    least = _MANY_ZEROS if overall > _MANY_ZEROS else _MANY_ZEROS_IN_ONE
    stale = np.flatnonzero((shares > least) & (zeros >= _FEWEST_ZEROS))
    items = (f"{returns.columns[j]}: {shares[j]:.0%}" for j in stale[np.argsort(-shares[stale])])
    report.note("zeros", items, least=least, share=overall)
