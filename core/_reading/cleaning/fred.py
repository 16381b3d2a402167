"""The transform codes of FRED-MD and FRED-QD, which make each series stationary."""

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.terms import Report, tally

# Code: what is taken of the levels, and how often that is differenced.
_CODES = {
    "1": ("level", 0),
    "2": ("level", 1),
    "3": ("level", 2),
    "4": ("log", 0),
    "5": ("log", 1),
    "6": ("log", 2),
    "7": ("growth", 1),
}


def apply_codes(levels: pd.DataFrame, codes: list[str], file: str, report: Report) -> pd.DataFrame:
    """Transformed series, without the first rows, which differencing uses up."""
    columns, lost, undefined = [], 0, []
    for (name, series), code in zip(levels.items(), codes, strict=True):
        if (recipe := _CODES.get(code.removesuffix(".0"))) is None:
            raise InputError(f"{file}: {name} has the transform code {code!r}. Use one of 1 to 7.")
        base, differences = recipe
        undefined.append(int((series <= 0).sum()) if base == "log" else 0)
        if base == "log":
            series = np.log(series.where(series > 0))
        elif base == "growth":
            series = series / series.shift().replace(0, np.nan) - 1
        for _ in range(differences):
            series = series.diff()
        lost = max(lost, differences + (base == "growth"))
        columns.append(series)
    text = "Took {n} value(s) at or below zero as missing, since their code takes a logarithm."
    report.count("converted", text, tally(levels.columns, undefined), sum(undefined))
    report.count("dropped", "Dropped the first {n} row(s), used up by differencing.", [], lost)
    return pd.concat(columns, axis=1).iloc[lost:]
