"""Every page, found from this folder."""

import importlib
import pkgutil
from functools import cache

from factorscope.app._components import Page

_FOLDER = __name__.rpartition(".")[0]


@cache
def all_pages() -> tuple[Page, ...]:
    """What each module here defines as `PAGE` or `PAGES`, in the menu's order."""
    pages: list[Page] = []
    for found in pkgutil.iter_modules(importlib.import_module(_FOLDER).__path__):
        module = importlib.import_module(f"{_FOLDER}.{found.name}")
        pages += [module.PAGE] if hasattr(module, "PAGE") else getattr(module, "PAGES", ())
    return tuple(sorted(pages, key=lambda page: page.order))
