"""Folders in which each file is one of a kind."""

import importlib
import pkgutil
from typing import Any


def each_file(package: str, attribute: str) -> dict[str, Any]:
    """What every file in `package` defines as `attribute`, by the file's name, in order."""
    folder = importlib.import_module(package)
    names = sorted(module.name for module in pkgutil.iter_modules(folder.__path__))
    return {
        name: getattr(importlib.import_module(f"{package}.{name}"), attribute) for name in names
    }
