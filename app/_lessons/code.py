"""The Python lines under a lesson."""

import inspect
from collections.abc import Callable
from functools import cache

import numpy as np

Panel = Callable[..., np.ndarray]
_source = cache(inspect.getsource)


def panel_code(panel: Panel, *arguments: float, then: str) -> str:
    """The panel's own function, its call, and `then`."""
    body = f"{_source(panel)}\nreturns = {panel.__name__}({', '.join(map(str, arguments))})\n{then}"
    used = [name for name in ("assess", "fit", "simulate_panel") if f"{name}(" in body]
    imports = f"from factorscope import {', '.join(used)}\n" if used else ""
    return f"import numpy as np\n{imports}\n{body}"
