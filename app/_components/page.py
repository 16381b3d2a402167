"""How to write a page.

A page is a module or a package in `app/_pages` that defines `PAGE`, or several as `PAGES`. Each
of its parts keeps its layout beside ordinary Dash callbacks:

    SETTINGS = Settings("size", ids("size", "rows"))  # The controls that the link holds.
    COUNT = Gate("size-count", SETTINGS)  # One request at a time, ending on the last value.

    def layout(visit):
        rows = slider("size-rows", "Rows", visit.whole("rows", 20, 1, 99), (1, 99, 1))
        return [SETTINGS.layout(), card("Size", rows, html.P(id="size-cells"), gate=COUNT)]

    @callback(Output("size-cells", "children"), COUNT.input)
    def count(asked):
        visit = visit_of(asked)
        return visit.whole("rows", 20, 1, 99) * visit.source.returns.shape[1]

    PAGE = Page("size", "/size", "Size", layout, menu="Size")

Only gates fire as a page opens. A button's callback takes `SETTINGS.state` for its `visit_of`.
An `InputError` from any callback becomes a notice.

The server admits each request by the size of what it takes from a `Sample`. Work on other data
calls `need_cells` first. Keep a result with `@remembered`, and have no cache or lock of your own.

A page about the selection has `Settings(..., selects=True)` and a `SelectionBar`, and its path in
`SELECTING`. Its layout calls `open_selection`, and its callbacks `read_sample`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from factorscope.app._services import Visit


@dataclass(frozen=True)
class Page:
    """One address of the dashboard, which the factory passes to `dash.register_page`.

    Attributes:
        layout: From a lenient visit, in which a bad value takes its default, to the components.
        menu, order: Its entry in the header, if it has one, and that entry's place.
    """

    name: str
    path: str
    title: str
    layout: Callable[[Visit], list[Any]]
    menu: str = ""
    order: int = 99
