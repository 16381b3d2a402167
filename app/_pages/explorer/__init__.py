"""`/`: one window's residual spectrum, and what the fit says about it."""

from contextlib import suppress

from factorscope.app._pages.explorer import best_fit, certainty, explain, models, spectrum, takeaway
from factorscope.app._pages.explorer.settings import read_point, read_settings
from factorscope.app._services import Layout, Page, View, Visit
from factorscope.core._base import InputError

_WINDOW = ("c", "row", "max_factors", "noise")


def _layout(visit: Visit) -> Layout:
    settings = read_settings(visit)
    p, b = 0, 0.0
    # A window that cannot be fitted still needs the sliders that lead to one that can.
    with suppress(InputError):
        p, b = read_point(visit, settings)
    surface, counts = best_fit.layout()
    children = [
        best_fit.headline(),
        spectrum.layout(visit, settings, p, b),
        surface,
        explain.layout(),
        certainty.layout(),
        counts,
        models.layout(visit),
        takeaway.layout(),
    ]
    return Layout(children, {"rows": settings.exact_rows, "fitted_noise": settings.noise})


PAGE = Page(
    "explorer",
    "/",
    "Explorer",
    _layout,
    spectrum.CONTROLS | models.CONTROLS,
    {
        "spectrum": View(spectrum.draw, tuple(spectrum.CONTROLS)),
        "summary": View(best_fit.summary, _WINDOW, wait=200),
        "search": View(best_fit.draw, (*_WINDOW, "p", "b"), wait=200),
        "explain": View(explain.draw, _WINDOW, wait=400),
        "bootstrap": View(certainty.draw, _WINDOW, wait=700),
        "models": View(models.draw, (*_WINDOW, "compare"), wait=400),
        "code": View(takeaway.draw, (*_WINDOW, "compare"), wait=400),
        "best": View(spectrum.best),
        "pick": View(best_fit.pick),
        **certainty.BAR.views(),
        **models.BAR.views(),
    },
    takeaway.FILES,
    clicks={"surface": "pick"},
    unlinked=("row", "fitted_noise"),
)
