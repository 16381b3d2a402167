"""Returns that are probably errors in the data. They are reported, never changed."""

import numpy as np
import pandas as pd

from factorscope.core._panels import FAULTY, UNDONE_WITHIN, Flag, find_moves
from factorscope.core._reading.cleaning.life import Mask
from factorscope.core._reading.terms import Report, row_name

_MANY_ZEROS, _MANY_ZEROS_IN_ONE, _FEWEST_ZEROS = 0.1, 0.25, 5  # Beyond what rounded prices give.


def flag_jumps(returns: pd.DataFrame, judged: Mask, adjusted: bool, report: Report) -> list[Flag]:
    """Each doubtful return among the `judged` series."""
    moves = find_moves(returns, judged, adjusted)
    for move in moves:
        item = f"{move.series}, {row_name(move.dates[0])}: {move.size:+.0%}"
        faulty = {"faulty": FAULTY} if move.reason == "small tick" else {}
        report.note(move.reason, [item], None, rows=UNDONE_WITHIN, **faulty)
    return [flag for move in moves for flag in move.flags]


def flag_zeros(returns: pd.DataFrame, judged: Mask, report: Report) -> None:
    values = returns.to_numpy()
    zeros = (values == 0).sum(axis=0) * judged
    known = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    shares, overall = zeros / known, float(zeros.sum() / known.sum())
    least = _MANY_ZEROS if overall > _MANY_ZEROS else _MANY_ZEROS_IN_ONE
    stale = np.flatnonzero((shares > least) & (zeros >= _FEWEST_ZEROS))
    items = (f"{returns.columns[j]}: {shares[j]:.0%}" for j in stale[np.argsort(-shares[stale])])
    report.note("zeros", items, least=least, share=overall)
