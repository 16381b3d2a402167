"""`.plot()` on a result, without the mathematics importing a plot."""

from importlib import import_module
from typing import Any


class Plottable:
    def plot(self) -> Any:
        """The dashboard's figure for this result, as a `plotly.graph_objects.Figure`."""
        return import_module("factorscope.app._notebook.plots").plot_result(self)
