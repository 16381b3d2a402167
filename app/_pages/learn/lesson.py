"""What a lesson is made of."""

import inspect
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from factorscope.app._figures import Frame
from factorscope.app._services import Visit, Window
from factorscope.core._spectra import Overlay

Panel = Callable[..., np.ndarray]


class Dial(NamedTuple):
    """A slider. `span` is lowest, highest and step."""

    name: str
    label: str
    first: float
    span: tuple[float, float, float]
    tone: str = ""

    def read(self, visit: Visit) -> Any:
        return visit.slider(self.name, self.first, self.span)


class Choice(NamedTuple):
    """A row of options, the first chosen at the start."""

    name: str
    label: str
    options: Mapping[str, str]

    def read(self, visit: Visit) -> Any:
        return visit.choice(self.name, next(iter(self.options)), self.options)


class Scene(NamedTuple):
    """What a lesson shows at its current settings."""

    shown: Overlay
    frame: Frame
    stats: list[Any]
    code: str
    law_name: str | None = "FRV law"
    marks: Mapping[str, float] = {}
    simulated: bool = True


@dataclass(frozen=True)
class Lesson:
    """One idea, one figure and something to try.

    Attributes:
        formula: LaTeX.
        scene: Takes the visit, the seed, and each control's value by its name.
        presets: Buttons, each with the settings that it makes.
        again: The label of the button that takes the next seed, and the settings that it resets.
    """

    slug: str
    title: str
    idea: Sequence[Any]
    formula: str
    task: str
    controls: Sequence[Dial | Choice]
    scene: Callable[..., Scene]
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    again: tuple[str, Mapping[str, Any]] = ("Draw again", {})


@cached(LRUCache(8), condition=threading.Condition())
def simulated(panel: Panel, *arguments: float) -> Window:
    return Window(pd.DataFrame(panel(*arguments)))


def panel_code(panel: Panel, *arguments: float, max_factors: int = 0) -> str:
    source = inspect.getsource(panel)
    imports = "fit, simulate_panel" if "simulate_panel" in source else "fit"
    return (
        f"import numpy as np\nfrom factorscope.core import {imports}\n\n{source}\n"
        f"returns = {panel.__name__}({', '.join(map(str, arguments))})\n"
        f"result = fit(returns, max_factors={max_factors})\n"
        "print(result)  # result.spectra[p] holds the eigenvalues of the histogram."
    )
