"""The Python lines that reproduce what a page shows."""

import ast
from collections.abc import Sequence
from pathlib import PureWindowsPath

from factorscope.app._services import BOOTSTRAP_DRAWS, Origin, Source
from factorscope.core._estimators import FIRST_CAP, FitResult
from factorscope.core._panels import Selection


def script(origin: Origin, imports: Sequence[str], *lines: str) -> str:
    """Imports, the lines that give `returns`, and then `lines`."""
    # The sectors' reader is needed only by lines that use them.
    imports = [*imports, *["read_sectors"] * any("read_sectors(" in line for line in lines)]
    body = [
        origin.line,
        *([f"returns = data.returns{origin.rows}"] if "data = " in origin.line else []),
        *lines,
    ]
    head = ["import numpy as np"] if any("np.linspace" in line for line in lines) else []
    head += ["import pandas as pd"] * any("pd.DataFrame(" in line for line in lines)
    head.append(f"from factorscope.core import {', '.join(sorted({*origin.imports, *imports}))}")
    return "\n".join([*head, "", *body])


def without_folders(code: str) -> str:
    """For lines that leave this machine: a file keeps its name, and loses the folders above it."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            # This kind of path takes both kinds of slash.
            path = PureWindowsPath(node.value)
            if path.root and path.name:
                code = code.replace(repr(node.value), repr(path.name))
    return code


def fit_script(
    source: Source,
    selection: Selection,
    result: FitResult,
    wanted_cap: int | None,
    compare: bool = False,
    *,
    draws: int = BOOTSTRAP_DRAWS,
) -> str:
    """The lines that give `result`. `wanted_cap` is the user's own cap, if there is one."""
    model = "" if result.noise == "ar1" else f', noise="{result.noise}"'
    model += "" if result.recipe == "smooth" else f', recipe="{result.recipe}"'
    own = "" if result.p == result.p_hat else f", p={result.p}"
    cap = max(result.max_factors, FIRST_CAP) if wanted_cap is None else wanted_cap
    given = f"window, max_factors={cap}{selection.arguments}"
    calls = {"fit": f"result = fit({given}{model}{own})\nprint(result)"}
    whole = selection.gaps == "drop"
    if whole and not own:
        calls["explain_b"] = f"print(explain_b({given}).verdict)"
    if not model:
        free = f"window{selection.arguments}"
        calls["assess"] = f"print(assess({free if wanted_cap is None else given}))"
    if whole and not (model or own):
        calls["bootstrap"] = f"print(bootstrap(result, draws={draws}).verdict)"
    if whole and compare:
        calls["compare_noise_models"] = f"print(compare_noise_models({given}))"
    lines = selection.python(source.dataset, "window")
    return script(source.origin, list(calls), *lines, *calls.values())
