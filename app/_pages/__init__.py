"""The dashboard's pages. Each part of one keeps its layout beside its callbacks."""

from factorscope.app._pages.registry import all_pages

__all__ = ["all_pages"]
