"""The selected period's matrix: what cleaning does to its eigenvalues, and the file."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    SELECTION,
    File,
    Gate,
    button,
    callback,
    caption,
    card,
    downloads,
    dropdown,
    explained,
    graph,
    notices,
    row,
    visit_of,
)
from factorscope.app._figures import cleaning_figure
from factorscope.app._pages.risk.settings import CONTROLS, SETTINGS
from factorscope.app._services import (
    MAX_FACTORS,
    Sample,
    Visit,
    csv_text,
    read_sample,
    remembered,
)
from factorscope.app._wording import RISK_NAMES, in_page_words
from factorscope.core._base import row_label
from factorscope.core._covariance import completed
from factorscope.core._runs import CLEANED, LatestMatrix, latest_matrix

MATRIX = Gate("risk-matrix", SETTINGS, (*SELECTION, "max_factors", "method"), lazy=True)
# Links call the model of p̂ factors "factor", as `clean_covariance` does.
_METHODS = {"factor" if name == "sd" else name: label for name, label in RISK_NAMES.items()}


def layout(visit: Visit) -> html.Section:
    method = dropdown(
        CONTROLS["method"], "Covariance", visit.choice("method", CLEANED, _METHODS), _METHODS
    )
    return card(
        "What does cleaning do?",
        row(method, button("Matrix (CSV)", id="risk-matrix-csv", primary=True)),
        graph("risk-eigenvalues"),
        caption(id="risk-matrix-words"),
        html.Div(id="risk-matrix-notes"),
        gate=MATRIX,
    )


@callback(
    Output("risk-eigenvalues", "figure"),
    Output("risk-matrix-words", "children"),
    Output("risk-matrix-notes", "children"),
    MATRIX.input,
)
def eigenvalues(asked: Any) -> Any:
    found = _chosen(visit_of(asked))
    first, last = (row_label(found.rows[i]) for i in (0, -1))
    words = (
        f"Correlations of {len(found.sample):,} series from {first} to {last}. Noise spreads the "
        "sample's eigenvalues, and the smallest look like safe portfolios. "
    )
    if zeros := np.count_nonzero(found.sample <= 1e-9):
        words += f"{zeros:,} of them are exactly 0. "
    words += "The file holds covariances for one row, in the returns' units."
    figure = cleaning_figure(found.sample, found.cleaned)
    return figure, explained(words), notices(in_page_words(found.notes), "plain")


@downloads("risk-matrix-csv", SETTINGS)
def matrix(visit: Visit) -> File:
    table = _chosen(visit).covariance
    return File(read_sample(visit).file_name("covariance.csv"), csv_text(table))


def _chosen(visit: Visit) -> LatestMatrix:
    cap = visit.whole("max_factors", 20, 0, MAX_FACTORS)
    return _matrix(read_sample(visit), visit.choice("method", CLEANED, _METHODS), cap)


@remembered
def _matrix(sample: Sample, method: str, cap: int) -> LatestMatrix:
    rows, notes = sample.selected
    if sample.selection.gaps == "use":
        rows = pd.DataFrame(completed(rows.to_numpy(float)), rows.index, rows.columns)
    found = latest_matrix(rows, len(rows), method, cap)
    return replace(found, notes=(*notes, *found.notes))
