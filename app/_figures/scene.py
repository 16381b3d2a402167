"""A spectrum at every p and b, as data from which `assets/scene.js` draws without a server."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from factorscope.app._figures.frame import Frame
from factorscope.app._figures.spectrum import (
    LAW_LINE,
    backdrop,
    law_traces,
    pins,
    placed,
    spectrum_layout,
)
from factorscope.app._figures.style import numbers
from factorscope.core._base import Floats
from factorscope.core._spectra import B_GRID, Remainder

# At how many b the laws are solved. Between them a cubic stays within a pixel of the AR(1) law.
# The other models' laws cost thirty times as much, and get fewer.
_NODES, _COSTLY_NODES = 22, 14


def spectrum_scene(
    remainders: Sequence[Remainder],
    frame: Frame,
    *,
    law_name: str | None = "FRV law",
    chance: Mapping[int, Floats] | None = None,
    size: int = 13,
) -> dict[str, Any]:
    """What `spectrum_figure` would draw for each p from 0, and each b of `B_GRID`.

    Args:
        chance: The spectra for a band, by the p at which it shows.
    """
    anchors = _anchors(remainders)
    count = _NODES if remainders[0].model.cheap else _COSTLY_NODES
    nodes = np.tanh(np.linspace(0, np.arctanh(B_GRID[-1]), count))
    laws = [placed(remainders[p].laws(nodes), frame) for p in anchors] if law_name else []
    steps = []
    for left in remainders:
        lowest = np.interp(left.p, anchors, [x[:, -1].min() for x, _ in laws]) if laws else None
        beyond = frame.place(left.eigenvalues) > (lowest or frame.place(left.mp.high[0]))
        name = left.model.parameter
        steps.append(
            {
                "traces": backdrop(left.eigenvalues, left.mp, frame, (chance or {}).get(left.p)),
                "pins": pins(left.eigenvalues[beyond], frame),
                "place": float(np.interp(left.p, anchors, range(len(anchors)))),
                "divergences": left.profile.curve.round(6).tolist() if law_name else [],
                "divergence_mp": round(left.divergence_mp, 6),
                "parameter": f" at {name} = {left.value:g}" if name else "",
            }
        )
    scene = {"layout": spectrum_layout(frame, size), "steps": steps}
    if law_name:
        scene["law"] = {
            "traces": law_traces(law_name, remainders[0].mp, LAW_LINE, frame),
            "x": [[numbers(row) for row in x] for x, _ in laws],
            "y": [[numbers(row, 4) for row in y] for _, y in laws],
            "reach": frame.reach,
            "step": B_GRID[1],
            "places": numbers(np.arctanh(B_GRID) / np.arctanh(nodes[1])),
        }
    return scene


def _anchors(remainders: Sequence[Remainder]) -> list[int]:
    """The p at which laws are solved. p moves a law smoothly, unless its model is refitted."""
    size = int((remainders[0].eigenvalues > 0).sum())
    stride = 1 if remainders[0].model.reads_volatility else max(size // 20, 1)
    found = {*range(0, len(remainders), stride), len(remainders) - 1}
    for before, after in pairwise(remainders):
        if before.value != after.value:
            found |= {before.p, after.p}
    return sorted(found)
