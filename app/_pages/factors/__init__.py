"""`/factors`: what the factors are made of, and what they leave."""

from typing import Any

from factorscope.app._components import Page, open_selection, typed_period
from factorscope.app._pages.factors import comparison, leftovers, makeup, overview, series, takeaway
from factorscope.app._pages.factors.settings import SELECTION_BAR
from factorscope.app._services import Visit
from factorscope.core._panels import Selection

_DATES = ("a_start", "a_end", "b_start", "b_end")


def _linked_period(visit: Visit, by_sides: bool) -> Selection | None:
    """That of a link without `from` and `to`."""
    if by_sides:
        return typed_period(visit, "a_start", "a_end")
    return typed_period(visit) if visit.text("start") or visit.text("end") else None


def _layout(visit: Visit) -> list[Any]:
    linked = any(visit.text(name) for name in _DATES)
    open_selection(visit, lambda: _linked_period(visit, linked))
    return [
        *SELECTION_BAR.layout(visit),
        *overview.layout(visit),
        series.layout(),
        leftovers.layout(),
        makeup.layout(visit),
        comparison.layout(visit),
        takeaway.layout(),
    ]


PAGE = Page("factors", "/factors", "Factors", _layout, menu="Factors", order=3)
