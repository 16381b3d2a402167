"""`/lab`: the estimators on simulated panels, where the truth is known."""

from factorscope.app import _draws
from factorscope.app._blocks import heading
from factorscope.app._page import Layout, Page, Reply, View, Visit
from factorscope.app._pages.lab import draw, experiments


def _layout(visit: Visit) -> Layout:
    design, seed = _draws.read_draw(visit)
    lead = "Everything here is simulated with the paper's generator, so the truth is known."
    children = [
        heading("The Monte Carlo lab", lead),
        draw.layout(design),
        experiments.layout(visit),
    ]
    return Layout(children, {"seed": seed})


PAGE = Page(
    "lab",
    "/lab",
    "Lab",
    _layout,
    draw.CONTROLS | experiments.CONTROLS,
    {
        "draw": View(draw.spectrum, _draws.SETTINGS),
        "answers": View(draw.answers, _draws.SETTINGS, wait=150),
        "again": View(lambda visit: Reply(state={"seed": _draws.next_seed(visit)})),
        "experiment": View(experiments.draw, tuple(experiments.CONTROLS)),
        **experiments.BAR.views(),
    },
    {"results": experiments.results},
)
