"""The frame around every page, and the choice of page from the address."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from flask import g

from factorscope.app._components import heading, notices
from factorscope.app._services import LINK_VERSION, Layout, Page, Site, Unsaved, Visit, draws
from factorscope.core._base import InputError

_MENU = {
    "/": "Explorer",
    "/rolling": "Rolling",
    "/factors": "Factors",
    "/lab": "Lab",
    "/learn": "Learn",
    "/data": "Data",
}


def add_shell(app: Dash, pages: Sequence[Page], site: Site) -> None:
    app.layout = html.Div(
        [
            dcc.Store(id="boot", data=site.library.default.id),
            dcc.Store(id="route"),
            html.Div(id="shell"),
            html.Div(id="problem", role="alert"),
        ]
    )
    app.clientside_callback(
        ClientsideFunction("factorscope", "boot"), Output("route", "data"), Input("boot", "data")
    )

    @app.callback(Output("shell", "children"), Input("route", "data"))
    def show(route: Any) -> html.Div:
        return _render(route if isinstance(route, dict) else {}, pages, site)

    for page in pages:
        spec = Input(f"page-{page.name}", "data")
        controls = [Input(id, "value") for id in page.controls.values()]
        # Dash runs a callback as its page appears only if it has an output there.
        unused = Output(f"page-{page.name}", "clear_data")
        app.clientside_callback(
            ClientsideFunction("factorscope", "change"), unused, spec, *controls
        )
        for graph in page.clicks:
            app.clientside_callback(
                ClientsideFunction("factorscope", "click"),
                Input(graph, "clickData"),
                Input(graph, "id"),
            )


def _render(route: dict[str, Any], pages: Sequence[Page], site: Site) -> html.Div:
    path = "/" + str(route.get("path", "")).strip("/")
    values = dict(parse_qsl(str(route.get("search", "")).lstrip("?")))
    if "data" not in values and route.get("remembered"):
        # This browser's last choice may have been deleted since, which is no error.
        with suppress(InputError):
            values["data"] = site.library.open(str(route["remembered"])).id
    visit = Visit(values, site, g.owner, lenient=True)
    if visit.whole("v", LINK_VERSION, 1, 10**6) > LINK_VERSION:
        visit.problems.append("The link comes from a newer factorscope. Upgrade to see it as sent.")
    # /learn opens its first lesson.
    page = next((p for p in pages if path in (p.path, p.path.rpartition("/")[0])), None)
    try:
        if page is None:
            raise InputError("There is no page at this address. Choose one from the menu.")
        layout = page.layout(visit)
        body = [*layout.children, _spec(page, layout, visit, route.get("visit"))]
    except InputError as error:
        body = [heading("Nothing to show", str(error))]
    header = _header(visit, path)
    warnings = [f"Part of this link was not used. {problem}" for problem in visit.problems]
    if isinstance(visit.source, Unsaved):
        warnings.append(f"{visit.source.reason} Until the server stops, you can still explore it.")
    main = html.Main([*notices(warnings), *body], className=f"page-{page.name if page else 'none'}")
    return html.Div([header, main], key=str(route.get("visit")))


def _spec(page: Page, layout: Layout, visit: Visit, number: Any) -> dcc.Store:
    """Everything that the browser needs to keep this page live."""
    id = visit.source.id
    spec = {
        "visit": number,
        "name": page.name,
        "title": f"{page.title} · factorscope",
        "controls": list(page.controls.items()),
        "state": {"v": LINK_VERSION, "data": id, **layout.state},
        "views": {name: {"reads": v.reads, "wait": v.wait} for name, v in page.views.items()},
        "clicks": page.clicks,
        "unlinked": page.unlinked,
        "remember": not id.startswith(draws.PREFIX) and not visit.problems,
    }
    return dcc.Store(id=f"page-{page.name}", data=spec)


def _header(visit: Visit, path: str) -> html.Header:
    section = "/" + path.split("/")[1]
    links = []
    for address, label in _MENU.items():
        current: dict[str, Any] = {"aria-current": "page"} if address == section else {}
        links.append(html.A(label, href=visit.link(address), **current))
    dataset = visit.source.dataset
    chip = [html.Span(dataset.name)]
    if dataset.simulated:
        chip.append(html.Span("simulated", className="badge"))
    named: dict[str, Any] = {"aria-label": "Switch between light and dark"}
    return html.Header(
        [
            html.A("factorscope", href=visit.link("/"), className="brand"),
            html.Nav(links),
            html.A(chip, href=visit.link("/data"), id="dataset", title="Change the dataset"),
            html.Button(id="theme", title=named["aria-label"], **named),
        ]
    )
