"""`/risk`: the risk of the visitor's portfolio, and below it which covariance gives the least."""

from typing import Any

from dash import dcc, html

from factorscope.app._components import (
    Page,
    SelectionBar,
    Settings,
    card,
    heading,
    open_selection,
    row,
)
from factorscope.app._pages.risk import comparison, matrix, portfolio
from factorscope.app._pages.risk.settings import SELECTION_BAR, linked_period
from factorscope.app._services import Visit
from factorscope.core._panels import why_not_returns

# For data that has no risk: the page's other settings have no controls then.
_BAR_ALONE = SelectionBar(Settings("riskless", {}, selects=True))


def _layout(visit: Visit) -> list[Any]:
    open_selection(visit, lambda: linked_period(visit))
    if reason := why_not_returns(visit.source.dataset):
        other = dcc.Link("Choose other data", href=visit.link("/data"))
        lead = "A portfolio is made of returns, so there is no risk to forecast here."
        return [
            *_BAR_ALONE.layout(visit),
            heading(portfolio.QUESTION, lead),
            card(None, html.P([reason, " ", other], id="risk-reason")),
        ]
    return [
        *SELECTION_BAR.layout(visit, weights=portfolio.linked_weights(visit) or None),
        *portfolio.layout(visit),
        *comparison.layout(visit),
        row(comparison.through_time(visit), matrix.layout(visit), kind="pair"),
    ]


PAGE = Page("risk", "/risk", "Risk", _layout, menu="Risk", order=4)
