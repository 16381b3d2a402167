"""A fit's tables, and named factors, as CSV."""

from collections.abc import Sequence

import pandas as pd

from factorscope.app._services import csv_text
from factorscope.core._base import InputError
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._estimators import FitResult

TABLES = ("residuals", "factors", "loadings")


def table_csv(result: FitResult, name: str) -> str:
    return _csv(getattr(result, name), name)


def named_csv(factors: Sequence[Eigenvector], name: str, series: pd.Index) -> str:
    """The "factors" or the "loadings" of these `series`, in a column under each factor's name."""
    if not factors:
        raise InputError("There is no factor to download. Type 1 or more in Factors.")
    columns = {
        factor.name: factor.returns if name == "factors" else factor.loadings.reindex(series)
        for factor in factors
    }
    return _csv(pd.DataFrame(columns), name)


def _csv(table: pd.DataFrame, name: str) -> str:
    corner = "series" if name == "loadings" else table.index.name or "row"
    return csv_text(table.rename_axis(corner))
