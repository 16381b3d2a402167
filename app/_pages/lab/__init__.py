"""`/lab`: the estimators on simulated panels, where the truth is known."""

from typing import Any

from factorscope.app._components import Page, heading, row
from factorscope.app._pages.lab import comparison, draw, experiments
from factorscope.app._pages.lab.settings import SETTINGS
from factorscope.app._services import Visit, draws

_EXPORTED = {"data-file": "simulated-lab-PLOT", "data-about": "Simulated data"}


def _layout(visit: Visit) -> list[Any]:
    design, seed = draws.read_draw(visit)
    cards = draw.layout(design), comparison.layout(visit), experiments.layout(visit)
    return [
        SETTINGS.layout(seed=seed),
        heading(
            "The lab", "Simulate a market whose factors you know, and see which counts find them."
        ),
        row(*cards, kind="stack", **_EXPORTED),
    ]


PAGE = Page("lab", "/lab", "Lab", _layout, menu="Lab", order=5)
