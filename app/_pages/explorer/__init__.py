"""`/`: one window's residual spectrum, and the questions that it raises."""

from typing import Any

from factorscope.app._components import Page
from factorscope.app._pages.explorer import (
    certainty,
    explain,
    how_many,
    models,
    search,
    stage,
    takeaway,
)
from factorscope.app._pages.explorer.settings import read_settings
from factorscope.app._services import Visit


def _layout(visit: Visit) -> list[Any]:
    return [
        *stage.layout(visit, read_settings(visit)),
        how_many.layout(),
        explain.layout(),
        certainty.layout(),
        models.layout(visit),
        search.layout(),
        takeaway.layout(),
    ]


PAGE = Page("explorer", "/", "Explorer", _layout, menu="Explorer", order=1)
