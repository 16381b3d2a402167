"""The selected period's matrix: what cleaning does to its eigenvalues, and the file."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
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
    graph,
    notices,
    row,
    visit_of,
)
from factorscope.app._figures import cleaning_figure
from factorscope.app._pages.risk.settings import CONTROLS, SETTINGS
from factorscope.app._services import MAX_FACTORS, Sample, Visit, read_sample
from factorscope.app._wording import in_page_words
from factorscope.core._base import row_label
from factorscope.core._panels import csv_text
from factorscope.core._runs import CLEANED, LatestMatrix, latest_matrix

MATRIX = Gate("risk-matrix", SETTINGS, (*SELECTION, "max_factors", "method"), lazy=True)
_METHODS = {
    CLEANED: "Cleaned (the default)",
    "nonlinear": "Nonlinear shrinkage",
    "clip": "Marchenko–Pastur clipping",
    "factor": "The p̂-factor model",
}


def layout(visit: Visit) -> html.Section:
    method = dropdown(
        CONTROLS["method"], "Method", visit.choice("method", CLEANED, _METHODS), _METHODS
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
    return figure, words, notices(in_page_words(found.notes), "plain")


@downloads("risk-matrix-csv", SETTINGS)
def matrix(visit: Visit) -> File:
    return File(read_sample(visit).file_name("covariance.csv"), csv_text(_chosen(visit).covariance))


def _chosen(visit: Visit) -> LatestMatrix:
    cap = visit.whole("max_factors", 20, 0, MAX_FACTORS)
    return _matrix(read_sample(visit), visit.choice("method", CLEANED, _METHODS), cap)


@cached(LRUCache(4), key=lambda sample, *rest: (sample.key, *rest), condition=threading.Condition())
def _matrix(sample: Sample, method: str, cap: int) -> LatestMatrix:
    rows, notes = sample.selected
    found = latest_matrix(rows, len(rows), method, cap)
    return replace(found, notes=(*notes, *found.notes))
