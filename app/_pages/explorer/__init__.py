"""`/`: one window's residual spectrum, and the questions that it raises."""

from typing import Any

from factorscope.app._components import Page, open_selection
from factorscope.app._pages.explorer import (
    certainty,
    explain,
    how_many,
    models,
    search,
    stage,
    takeaway,
)
from factorscope.app._pages.explorer.settings import linked_period
from factorscope.app._services import Visit


def _layout(visit: Visit) -> list[Any]:
    open_selection(visit, lambda: linked_period(visit))
    return [
        *stage.layout(visit),
        how_many.layout(),
        explain.layout(),
        certainty.layout(),
        models.layout(visit),
        search.layout(),
        takeaway.layout(),
    ]


PAGE = Page("explorer", "/", "Explorer", _layout, menu="Explorer", order=1)
