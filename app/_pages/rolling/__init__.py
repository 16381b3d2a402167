"""`/rolling`: the estimator on moving windows, beside the market."""

from typing import Any

from dash import html

from factorscope.app._components import Page, card, open_selection, row
from factorscope.app._pages.rolling import bands, controls, moment, story, takeaway, timeline
from factorscope.app._pages.rolling.settings import SELECTION_BAR, linked_period
from factorscope.app._services import Visit


def _layout(visit: Visit) -> list[Any]:
    open_selection(visit, lambda: linked_period(visit))
    return [
        *SELECTION_BAR.layout(visit, track=visit.text("track") or None),
        row(html.H1("Factors and noise through time"), timeline.stats(), kind="row apart"),
        card(
            None,
            row(timeline.layout(), controls.layout(visit), kind="stage"),
            timeline.TIMELINE.region(id="rolling-notes", kind="instant"),
            bands.layout(),
            html.Div(id="rolling-market"),
            kind="history",
        ),
        story.layout(bands.BANDS),
        moment.layout(),
        takeaway.layout(),
    ]


PAGE = Page("rolling", "/rolling", "Rolling windows", _layout, menu="Rolling", order=2)
