"""`/factors`: what the factors are made of, and what they leave."""

from typing import Any

from factorscope.app._components import Page
from factorscope.app._pages.factors import leftovers, makeup, overview, series
from factorscope.app._pages.factors.settings import DATES, SETTINGS, presets
from factorscope.app._services import Visit
from factorscope.core._panels import check_size


def _layout(visit: Visit) -> list[Any]:
    check_size(*visit.source.returns.shape)
    pairs = presets(visit)
    if not any(visit.text(name) for name in DATES):
        visit.values = {**visit.values, **next(iter(pairs.values()))}
    return [
        SETTINGS.layout(),
        *overview.layout(visit),
        series.layout(),
        leftovers.layout(),
        makeup.layout(visit, pairs),
    ]


PAGE = Page("factors", "/factors", "Factors", _layout, menu="Factors", order=3)
