"""The dashboard's pages. Each keeps its layout and its views together."""

from factorscope.app._pages.registry import PAGES

__all__ = ["PAGES"]
