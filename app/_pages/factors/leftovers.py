"""The correlations before and after the factors are removed."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    Gate,
    callback,
    caption,
    graph,
    question,
    row,
    table,
    visit_of,
)
from factorscope.app._figures import MOST_CELLS, matrix_figure
from factorscope.app._pages.factors.settings import SETTINGS, WINDOW, factors_of
from factorscope.app._services import Window, remembered
from factorscope.app._wording import counted, signed
from factorscope.core._diagnostics import Correlations, correlations

MATRICES = Gate("factors-left", SETTINGS, WINDOW, lazy=True)


def layout() -> html.Details:
    plots = [
        html.Div([html.H3(id=f"factors-{name}-title"), graph(f"factors-{name}", "matrix")])
        for name in ("before", "after")
    ]
    return question(
        "What do the factors leave?",
        row(*plots, kind="pair"),
        caption(id="factors-left-note"),
        html.H3("The most correlated residuals"),
        html.Div(id="factors-pairs"),
        gate=MATRICES,
        hint="The correlation matrix, before and after",
        open=True,
    )


@callback(
    *(Output(f"factors-{name}", "figure") for name in ("before", "after")),
    *(
        Output(f"factors-{name}", "children")
        for name in ("before-title", "after-title", "left-note", "pairs")
    ),
    MATRICES.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    found = factors_of(visit_of(asked))
    both, (t, n) = correlations_of(found.window, found.p), found.window.rows.shape
    sizes = [np.abs(matrix.to_numpy()[np.triu_indices(n, 1)]).mean() for matrix in both]
    note = (
        "Series that move alike stand together, in the same order and colours on both sides. "
        "Blocks that remain are groups too small to count as factors. Chance alone gives a mean "
        f"size of about {0.8 / np.sqrt(t):.2f}."
    )
    if n > MOST_CELLS:
        note += f" The pictures show {MOST_CELLS} of the {n:,} series, evenly spaced."
    return (
        *(matrix_figure(matrix) for matrix in both),
        f"Before: mean size {sizes[0]:.2f}",
        f"After removing {counted(found.p, 'factor')}: mean size {sizes[1]:.2f}",
        note,
        pairs_table(both.closest_pairs(8), found.vectors[0].members, ("first", "second")),
    )


@remembered
def correlations_of(window: Window, p: int) -> Correlations:
    return correlations(window.components, window.rows.columns, p)


def pairs_table(
    pairs: pd.DataFrame, members: pd.DataFrame, sides: tuple[str, ...] = ("second",)
) -> html.Div:
    rows = [
        [
            *(named(pair[side], members["name"][pair[side]]) for side in sides),
            signed(pair["before"]),
            signed(pair["after"]),
        ]
        for pair in pairs.to_dict("records")
    ]
    return table([*("Series", "With")[-len(sides) :], "Before", "After"], rows, "pairs")


def named(ticker: object, name: str) -> list[Any]:
    label = html.Strong(str(ticker), title=str(ticker))
    return [label] if name == str(ticker) else [label, html.Span(f" {name}", title=name)]
