"""`/`: one window's residual spectrum, and the questions that it raises."""

from typing import Any

from dash import html

from factorscope.app._components import Page, dropdown, open_selection, question, row
from factorscope.app._pages.explorer import (
    certainty,
    explain,
    how_many,
    models,
    search,
    stage,
    takeaway,
)
from factorscope.app._pages.explorer.settings import CONTROLS, linked_period
from factorscope.app._services import Visit
from factorscope.core._laws import noise_models


def _layout(visit: Visit) -> list[Any]:
    open_selection(visit, lambda: linked_period(visit))
    return [
        *stage.layout(visit),
        how_many.layout(visit),
        takeaway.layout(),
        _specialist(visit),
    ]


def _specialist(visit: Visit) -> html.Details:
    noise = visit.choice("noise", "ar1", noise_models())
    labels = {name: model.label for name, model in noise_models().items()}
    return question(
        "For specialists",
        row(dropdown(CONTROLS["noise"], "Noise model", noise, labels)),
        explain.layout(),
        certainty.layout(),
        models.layout(visit),
        search.layout(),
        hint="The noise model, what b̂ is, how well the law fits, and the search",
        open=noise != "ar1" or visit.switch("compare"),
        id="specialist",
    )


PAGE = Page("explorer", "/", "Explorer", _layout, menu="Explorer", order=1)
