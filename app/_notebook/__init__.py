"""What a notebook or a script calls: the dashboard, and its figures."""

from factorscope.app._notebook.dashboard import show
from factorscope.app._notebook.plots import plot_rolling
from factorscope.app._notebook.process import Dashboard

__all__ = ["Dashboard", "plot_rolling", "show"]
