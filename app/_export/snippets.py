"""The Python lines that reproduce what a page shows."""

import ast
from collections.abc import Sequence
from pathlib import PureWindowsPath

import pandas as pd

from factorscope.app._services import BOOTSTRAP_DRAWS, Cut, Origin, Source
from factorscope.app._wording import exact_label
from factorscope.core._panels import usable_series


def script(origin: Origin, imports: Sequence[str], *lines: str) -> str:
    """Imports, the lines that give `returns`, and then `lines`."""
    body = [origin.line, *(["returns = data.returns"] if "data = " in origin.line else []), *lines]
    head = ["import numpy as np"] if any("np.linspace" in line for line in lines) else []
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


def rows_between(index: pd.Index, first: int, last: int) -> str:
    """An expression for these rows of `returns`."""
    if (first, last) == (0, len(index) - 1):
        return "returns"
    if isinstance(index, pd.DatetimeIndex):
        return f'returns.loc["{exact_label(index, first)}":"{exact_label(index, last)}"]'
    return f"returns.iloc[{first}:{last + 1}]"


def window_lines(source: Source, cut: Cut, name: str = "window") -> list[str]:
    rows = source.returns.iloc[cut.first : cut.last + 1]
    complete = rows.dropna(axis=1)
    lines = [f"{name} = {rows_between(source.returns.index, cut.first, cut.last)}"]
    if complete.shape != rows.shape:
        lines[0] += ".dropna(axis=1)"
    count = int(usable_series(complete.to_numpy()).sum())
    if count < complete.shape[1]:
        lines.append(f"{name} = {name}.loc[:, {name}.std() > 1e-13 * {name}.abs().max()]")
    if count > cut.most_series:
        places = f"np.linspace(0, {count - 1}, {cut.most_series}).astype(int)"
        lines.append(f"{name} = {name}.iloc[:, {places}]")
    return lines


def fit_script(
    source: Source,
    cut: Cut,
    cap: int,
    wanted_cap: int | None,
    noise: str,
    recipe: str = "smooth",
    compare: bool = False,
) -> str:
    """`cap` is the one in use, and `wanted_cap` the user's own, if there is one."""
    choices = "" if noise == "ar1" else f', noise="{noise}"'
    choices += "" if recipe == "smooth" else f', recipe="{recipe}"'
    calls = {
        "fit": f"result = fit(window, max_factors={cap}{choices})\nprint(result)",
        "explain_b": f"print(explain_b(window, max_factors={cap}).verdict)",
    }
    if not choices:
        limit = "" if wanted_cap is None else f", max_factors={cap}"
        calls["assess"] = f"print(assess(window{limit}))"
        calls["bootstrap"] = f"print(bootstrap(result, draws={BOOTSTRAP_DRAWS}).b_interval)"
    if compare:
        calls["compare_noise_models"] = f"print(compare_noise_models(window, max_factors={cap}))"
    return script(source.origin, list(calls), *window_lines(source, cut), *calls.values())
