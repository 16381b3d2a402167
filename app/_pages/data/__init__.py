"""`/data`: bring files or tickers, check what was read, and choose a dataset."""

from typing import Any

from factorscope.app._components import Page, heading, row
from factorscope.app._pages.data import preview, saved, yahoo, zones
from factorscope.app._pages.data.settings import SETTINGS, kept
from factorscope.app._services import Visit


def layout(visit: Visit) -> list[Any]:
    lead = "Bring a file as it is, or some tickers. The dataset in use shows on every page."
    return [
        SETTINGS.layout(show=visit.text("show")),
        kept(),
        heading("Data", lead),
        row(zones.layout(), yahoo.layout(), kind="pair"),
        saved.layout(),
        preview.layout(),
    ]


PAGE = Page("data", "/data", "Data", layout, menu="Data", order=7)
