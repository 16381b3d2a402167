"""What a notebook or a script calls: the dashboard, and its figures."""

from factorscope.app._notebook.dashboard import show
from factorscope.app._notebook.plots import plot_rolling

__all__ = ["plot_rolling", "show"]
