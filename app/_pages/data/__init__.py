"""`/data`: bring files or tickers, check what was read, and choose a dataset."""

from factorscope.app._components import heading, row
from factorscope.app._pages.data import preview, saved, yahoo
from factorscope.app._pages.data.draft import FILES, OPTIONS
from factorscope.app._services import Layout, Page, View, Visit

_CONTROLS = preview.CONTROLS | saved.CONTROLS | yahoo.CONTROLS


def _layout(visit: Visit) -> Layout:
    lead = "Bring a file as it is, or some tickers. The dataset in use shows on every page."
    children = [
        heading("Data", lead),
        row(preview.drop_zones(), yahoo.layout(), kind="pair"),
        saved.layout(visit),
        preview.layout(),
    ]
    return Layout(children, {"show": visit.text("show")})


PAGE = Page(
    "data",
    "/data",
    "Data",
    _layout,
    _CONTROLS,
    {
        "preview": View(preview.draw, (*FILES, *OPTIONS)),
        "save": View(preview.save),
        "saved": View(saved.draw, ("renaming",)),
        "rename": View(saved.rename),
        "delete": View(saved.delete),
        "note": View(yahoo.note, ("index",)),
        "order": View(yahoo.place_order),
        "download": View(yahoo.follow, ("order",)),
        **yahoo.BAR.views(),
    },
    {"returns": preview.returns_file},
    unlinked=(*_CONTROLS, *FILES, "renaming", "deleting", "order", "show"),
)
