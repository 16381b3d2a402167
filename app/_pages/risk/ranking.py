"""The table of estimators, with its numbers drawn beside them."""

from typing import Any

import numpy as np
from dash import html

from factorscope.app._components import explained, table, term
from factorscope.app._wording import RISK_COLUMNS, risk_cells
from factorscope.core._estimators import count_methods
from factorscope.core._runs import CLEANED, CovarianceComparison

# One hopeless estimator must not squeeze the rest, so the scales stop here and marks run off them.
_MOST_RISK, _MOST_EXCESS = 2.0, 0.5
_SHOWN = 5


def ranking(result: CovarianceComparison) -> html.Div:
    summary, words = result.table, risk_cells(result)
    risks = summary[["predicted", "realised"]].to_numpy()
    risk_scale = (0.0, min(risks.max(), _MOST_RISK * risks[0].max()))
    # The stylesheet hides the others until they are asked for.
    first, rows = list(dict.fromkeys([CLEANED, "sample", *summary.index]))[:_SHOWN], []
    excesses = summary.loc[first, ["excess", "excess_low", "excess_high"]].to_numpy()
    excess_scale = (np.nanmin(excesses), min(max(2 * np.nanmax(excesses), 0.01), _MOST_EXCESS))
    for row in summary.itertuples():
        name, factors, predicted, realised, against, turnover = words[row.Index]
        kind = "track cleaned" if row.Index == CLEANED else "track"
        risk = [
            _mark("span", risk_scale, row.predicted, row.realised),
            _mark("ring", risk_scale, row.predicted),
            _mark("dot", risk_scale, row.realised),
        ]
        excess = [_mark("zero", excess_scale, 0), _mark("dot", excess_scale, row.excess)]
        if np.isfinite(row.excess_low):
            excess.insert(1, _mark("span", excess_scale, row.excess_low, row.excess_high))
        size, _, interval = against.partition(" ")
        rows.append(
            [
                html.Span(_named(row.Index, name), className="" if row.Index in first else "more"),
                factors,
                predicted,
                html.Div([html.Div(risk, className=kind), html.Span(realised)]),
                html.Div([html.Div(excess, className=kind), html.Span(size), html.Small(interval)]),
                turnover,
            ]
        )
    return table([*map(explained, RISK_COLUMNS)], rows, "ranking")


def _named(estimator: str, name: str) -> list[Any]:
    if count := count_methods().get(estimator):
        return [name.removesuffix(count.label), term(count.label)]
    return [term("Sample matrix", name)] if estimator == "sample" else explained(name)


def _mark(kind: str, scale: tuple[float, float], *values: float) -> html.I:
    places = np.interp(values, scale, (0, 100))
    style = {"left": f"{places.min():.1f}%"}
    if len(values) > 1:
        style["width"] = f"{np.ptp(places):.1f}%"
    elif values[0] > scale[1]:
        kind = "beyond"
    return html.I(className=kind, style=style)
