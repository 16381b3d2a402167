"""What a notebook or a script calls: the dashboard, and its figures."""

from factorscope.app._notebook.dashboard import show

__all__ = ["show"]
