"""How often each count is exactly right under each noise, filling in as the draws finish."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dash import Output, html, no_update

from factorscope.app._components import (
    Gate,
    JobBar,
    callback,
    caption,
    card,
    entry,
    row,
    segments,
    table,
    term,
    visit_of,
)
from factorscope.app._pages.lab.settings import COMPARISON, SETTINGS
from factorscope.app._pages.lab.start import RunButton
from factorscope.app._services import Visit
from factorscope.core._estimators import count_methods
from factorscope.core._runs import (
    FACTORS,
    NOISE_ROWS,
    SHAPES,
    ExperimentRun,
    exact_by_noise,
    noise_designs,
)

GATE = Gate("comparison", SETTINGS, (*COMPARISON, "comparison_started"), lazy=True)
BAR = JobBar("comparison", "draws", GATE)
_SHAPES = {f"{n}x{t}": (n, t) for n, t in SHAPES}
_FACTORS = {"all": "Every kind", **{name: name.capitalize() for name in FACTORS}}


class Request(NamedTuple):
    shape: str
    factors: str
    repeats: int

    def run(self) -> ExperimentRun:
        factors = list(FACTORS) if self.factors == "all" else [self.factors]
        return ExperimentRun(noise_designs([_SHAPES[self.shape]], factors), self.repeats)


def _read(visit: Visit) -> Request:
    return Request(
        visit.choice("shape", "150x150", _SHAPES),
        visit.choice("factors", "all", _FACTORS),
        visit.whole("repeats", 5, 1, 200),
    )


RUN = RunButton(BAR, GATE, _read)


def layout(visit: Visit) -> html.Section:
    request = _read(visit)
    shapes = {name: name.replace("x", " × ") for name in _SHAPES}
    return card(
        "Which count survives which noise?",
        row(
            segments(COMPARISON["factors"], "True factors", request.factors, _FACTORS),
            segments(COMPARISON["shape"], "Series × rows", request.shape, shapes),
            entry(COMPARISON["repeats"], "Repeats", request.repeats, kind="short"),
        ),
        RUN.layout(),
        html.Div(_shares(pd.DataFrame()), id="comparison-table"),
        caption(
            "The share of simulated panels in which the count is exactly right. The last three "
            "noises are shared between series. That helps to predict too, so the held-out "
            "count may exceed the number of broad factors there. Strong is four factors as loud as "
            "the noise, weak is four with a quarter of that deviation, and graded is five from "
            "strong to weak. From a shell: ",
            html.Code("factorscope simulate counts"),
        ),
        gate=GATE,
        kind="instant",
    )


@callback(Output("comparison-table", "children"), GATE.input)
def compare(asked: Any) -> Any:
    visit = visit_of(asked)
    request = _read(visit)
    if not RUN.pressed(visit, request.run().total):
        return _shares(pd.DataFrame())
    if not (progress := BAR.follow(visit, request, request.run)):
        return no_update
    return _shares(exact_by_noise(progress.run.table(progress.rows)))


def _shares(exact: pd.DataFrame) -> html.Div:
    methods = count_methods()
    header = [term(method.label) for method in methods.values()]
    shares = exact.reindex(index=list(NOISE_ROWS), columns=list(methods))
    rows = [[name, *map(_cell, values)] for name, *values in shares.itertuples(name=None)]
    return table(["Noise", *header], rows, "shares")


def _cell(share: float) -> html.Span:
    if np.isnan(share):
        return html.Span("·")
    grade = "high" if share >= 0.9 else "middle" if share >= 0.6 else "low"
    return html.Span(f"{share:.0%}", className=grade)
