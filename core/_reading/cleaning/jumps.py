"""Returns that are probably errors in the data. They are reported, never changed."""

import numpy as np
import pandas as pd

from factorscope.core._reading.terms import Report, row_name

_SPLITS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100])
_LARGE = 0.3
_TIMES_USUAL = 15
_UNDONE_WITHIN = 3
_MANY_ZEROS, _MANY_ZEROS_IN_ONE = 0.1, 0.25


def flag_jumps(returns: pd.DataFrame, adjusted: bool, report: Report) -> None:
    values = returns.to_numpy()
    ticks, splits, jumps = [], [], []
    extremes = np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values))
    for j in np.flatnonzero(extremes > _LARGE).tolist():
        sizes = np.abs(values[:, j])
        known = sizes[sizes >= 0]
        usual = np.partition(known, len(known) // 2)[len(known) // 2]
        undone = -1
        for t in np.flatnonzero(sizes > max(_LARGE, _TIMES_USUAL * usual)).tolist():
            if t <= undone:
                continue
            logs = np.log1p(np.maximum(values[t : t + _UNDONE_WITHIN + 1, j], -1 + 1e-12))
            jump = abs(logs[0])
            back = np.abs(logs.cumsum()) < 0.2 * jump
            # Prices often gain half by themselves, but seldom lose exactly a third.
            ratios = _SPLITS if logs[0] < 0 else _SPLITS[1:]
            if back.any():
                ticks.append((t, j))
                undone = t + int(back.argmax())
            elif not adjusted and np.abs(jump - ratios).min() < 0.03 and _alone(values[t], j):
                splits.append((t, j))
            elif jump > np.log(2):
                jumps.append((t, j))
    for places, what in (
        (ticks, f"likely bad tick(s): a jump undone within {_UNDONE_WITHIN} rows"),
        (splits, "possible unadjusted split(s): a lasting jump by a ratio such as 2 to 1"),
        (jumps, "other move(s) in which a price more than doubled or halved"),
    ):
        items = (
            f"{returns.columns[j]}, {row_name(returns.index[t])}: {values[t, j]:+.0%}"
            for t, j in places
        )
        report.count("flagged", f"Found {{n}} {what}. Nothing was corrected.", items)


def _alone(row: np.ndarray, j: int) -> bool:
    """A split is one firm's affair. In a crash others move at least half as far the same way."""
    known = row[~np.isnan(row)]
    halfway = np.sqrt(max(1 + row[j], 0)) - 1
    others = (known <= halfway if row[j] < 0 else known >= halfway).sum() - 1
    return bool(others < max(2, 0.02 * len(known)))


def flag_zeros(returns: pd.DataFrame, report: Report) -> None:
    values = returns.to_numpy()
    zeros, known = (values == 0).sum(axis=0), np.maximum((~np.isnan(values)).sum(axis=0), 1)
    shares, overall = zeros / known, zeros.sum() / known.sum()
    least = _MANY_ZEROS if overall > _MANY_ZEROS else _MANY_ZEROS_IN_ONE
    stale = np.flatnonzero((shares > least) & (zeros >= 5))
    report.count(
        "flagged",
        f"Many returns are exactly zero: over {least:.0%} in {{n}} series, and {overall:.0%} of "
        "all. Stale or thinly traded prices make false factors and bias b̂. Try weekly or monthly "
        "returns (--frequency), or leave those series out.",
        (f"{returns.columns[j]}: {shares[j]:.0%}" for j in stale[np.argsort(-shares[stale])]),
    )
