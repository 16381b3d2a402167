"""`/rolling`: the estimator on moving windows, beside the market."""

from typing import Any

from factorscope.app._components import Page, heading, open_selection, row
from factorscope.app._pages.rolling import bands, controls, moment, takeaway, timeline
from factorscope.app._pages.rolling.settings import SELECTION_BAR, linked_period
from factorscope.app._services import Visit


def _layout(visit: Visit) -> list[Any]:
    lead = "Each point fits the window that ends on its date, and sees nothing later."
    open_selection(visit, lambda: linked_period(visit))
    return [
        *SELECTION_BAR.layout(visit, track=visit.text("track") or None),
        heading("Factors and noise through time", lead),
        row(timeline.layout(), controls.layout(visit), kind="stage"),
        *bands.layout(),
        moment.layout(),
        takeaway.layout(),
    ]


PAGE = Page("rolling", "/rolling", "Rolling windows", _layout, menu="Rolling", order=2)
