"""Returns that are probably errors in the data. They are reported, never changed."""

import numpy as np
import pandas as pd

from factorscope.core._data.report import Report, row_name

_SPLITS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100])
_LARGE = 0.3
_TIMES_USUAL = 15
_UNDONE_WITHIN = 3


def flag_jumps(returns: pd.DataFrame, report: Report) -> None:
    values = returns.to_numpy()
    sizes = np.abs(values)
    large = sizes > _LARGE
    ticks, splits, jumps = [], [], []
    for j in np.flatnonzero(large.any(axis=0)):
        usual = np.nanmedian(sizes[:, j])
        logs = np.log1p(np.maximum(values[:, j], -1 + 1e-12))
        undone = -1
        for t in np.flatnonzero(large[:, j] & (sizes[:, j] > _TIMES_USUAL * usual)).tolist():
            if t <= undone:
                continue
            item = f"{returns.columns[j]}, {row_name(returns.index[t])}: {values[t, j]:+.0%}"
            back = np.abs(np.cumsum(logs[t : t + _UNDONE_WITHIN + 1])) < 0.2 * abs(logs[t])
            # Prices often gain half by themselves, but seldom lose exactly a third.
            ratios = _SPLITS if logs[t] < 0 else _SPLITS[1:]
            if back.any():
                ticks.append(item)
                undone = t + int(back.argmax())
            elif np.abs(abs(logs[t]) - ratios).min() < 0.03:
                splits.append(item)
            elif abs(logs[t]) > np.log(2):
                jumps.append(item)
    for items, what in (
        (ticks, f"likely bad tick(s): a jump undone within {_UNDONE_WITHIN} rows"),
        (splits, "possible unadjusted split(s): a lasting jump by a ratio such as 2 to 1"),
        (jumps, "other move(s) in which a price more than doubled or halved"),
    ):
        report.count("flagged", f"Found {{n}} {what}. Nothing was corrected.", items)
