"""An estimator's matrix on the last window, which a walk forward would use next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, listed
from factorscope.core._covariance import CLEANINGS, cleaned, unit_diagonal
from factorscope.core._panels import complete_panel
from factorscope.core._runs.risk_window import estimated, factor_count, tradable, untradable_words
from factorscope.core._spectra import Components


@dataclass(frozen=True, eq=False)
class LatestMatrix:
    """`sample` and `cleaned` are the falling eigenvalues of the two correlation matrices."""

    covariance: pd.DataFrame
    rows: pd.Index
    sample: Floats
    cleaned: Floats
    notes: tuple[str, ...]


def latest_matrix(
    returns: pd.DataFrame, window: int, estimator: str, cap: int, gaps: str = "drop"
) -> LatestMatrix:
    rows = returns.iloc[-window:]
    values, usable = tradable(rows.to_numpy(float), gaps)
    panel = complete_panel(pd.DataFrame(values, columns=rows.columns[usable]))
    if (method := "factor" if estimator == "sd" else estimator) in CLEANINGS:
        matrix, notes = cleaned(panel, method, cap)
    else:
        components, notes = Components(panel.values), list(panel.doubts)
        matrix = estimated(components, estimator, factor_count(components, estimator, cap))
    if not usable.all():
        notes.append(
            f"The matrix leaves out {(~usable).sum():,} series that {untradable_words(gaps)}: "
            f"{listed(rows.columns[~usable])}."
        )
    return LatestMatrix(
        pd.DataFrame(matrix, panel.columns, panel.columns),
        rows.index,
        np.linalg.eigvalsh(np.corrcoef(panel.values.T))[::-1],
        np.linalg.eigvalsh(unit_diagonal(matrix))[::-1],
        tuple(notes),
    )
