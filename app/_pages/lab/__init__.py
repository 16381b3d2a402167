"""`/lab`: the estimators on simulated panels, where the truth is known."""

from factorscope.app._components import heading
from factorscope.app._pages.lab import draw, experiments
from factorscope.app._services import Layout, Page, Reply, View, Visit, draws


def _layout(visit: Visit) -> Layout:
    design, seed = draws.read_draw(visit)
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
        "draw": View(draw.spectrum, draws.SETTINGS),
        "answers": View(draw.answers, draws.SETTINGS, wait=150),
        "again": View(lambda visit: Reply(state={"seed": draws.next_seed(visit)})),
        "experiment": View(experiments.draw, tuple(experiments.CONTROLS)),
        **experiments.BAR.views(),
    },
    {"results": experiments.results},
)
