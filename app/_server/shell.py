"""The frame around every page. Dash's pages choose the page from the address."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import dash
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from flask import g

from factorscope.app._components import Page, current_site, explain_error, heading, notices, row
from factorscope.app._services import (
    LINK_VERSION,
    LISTS,
    SELECTING,
    TRAVELLING,
    Site,
    Unsaved,
    Visit,
    draws,
)
from factorscope.app._wording import PAPER, PAPER_ID, PAPER_TITLE, PAPER_URL
from factorscope.core._base import InputError

# Dash routes when the address changes. `reload` opens the same address afresh, and `browser`
# holds the tab's name and the dataset that it used last.
ROUTING: dict[str, Any] = {"reload": Input("reload", "data"), "browser": State("browser", "data")}


def add_shell(app: Dash, pages: Sequence[Page], site: Site) -> None:
    about: dict[str, Any] = {"prefix": site.prefix, "dataset": site.library.default.id}
    about |= {"selecting": SELECTING, "travelling": TRAVELLING, "lists": LISTS}
    app.layout = html.Div(
        [
            dcc.Store("site", data=about),
            *(dcc.Store(id) for id in ("reload", "browser", "go", "refusal")),
            html.Div(dash.page_container, id="shell"),
            html.Div(id="problem", role="alert"),
        ]
    )
    app.clientside_callback(
        ClientsideFunction("factorscope", "boot"),
        Output("browser", "data"),
        Output("reload", "data"),
        Input("site", "data"),
        prevent_initial_call=False,
    )
    for name in ("go", "refusal"):
        app.clientside_callback(ClientsideFunction("factorscope", name), Input(name, "data"))
    for page in (*pages, Page("not_found_404", "/404", "No such page", _nowhere)):
        dash.register_page(
            f"factorscope.{page.name}",
            path=page.path,
            title=f"{page.title} · factorscope",
            layout=_framed(page, pages),
        )


def _nowhere(_: Visit) -> list[Any]:
    raise InputError("There is no page at this address. Choose one from the menu.")


def _framed(page: Page, pages: Sequence[Page]) -> Callable[..., html.Div]:
    def layout(browser: Any = None, reload: Any = None, **query: Any) -> html.Div:
        g.visit = visit = _visit(page, query, browser if isinstance(browser, dict) else {})
        missing = _missing_dataset(visit) if page.path != "/data" else ""
        try:
            body = _without_dataset(visit, missing) if missing else page.layout(visit)
        except Exception as error:
            body = [heading("Nothing to show", html.Span(explain_error(error)))]
        source = visit.source
        warnings = [f"Part of this link was not used. {problem}" for problem in visit.problems]
        warnings *= not missing
        if isinstance(source, Unsaved):
            warnings.append(f"{source.reason} Until the server stops, you can still explore it.")
        about = {"v": LINK_VERSION, "data": source.id, "tab": visit.text("tab")}
        about["opening"] = secrets.token_hex(4)
        # On a page with the bar, its controls hold the selection.
        about["selection"] = None if page.path in SELECTING else visit.values.get("selection")
        about["remember"] = not source.id.startswith(draws.PREFIX) and not visit.problems
        main = html.Main([*notices(warnings), *body], className=f"page-{page.name}")
        parts = [dcc.Store("visit", data=about), dcc.Download("download")]
        header = _header(visit, page, pages, bool(missing))
        framed: html.Div = dash.remount(html.Div([*parts, header, main, _footer(visit)]))
        return framed

    return layout


def _missing_dataset(visit: Visit) -> str:
    """Why the dataset that the link names cannot be opened."""
    try:
        if id := str(visit.values.get("data") or ""):
            visit.library.open(id)
    except InputError as error:
        return str(error)
    return ""


def _without_dataset(visit: Visit, reason: str) -> list[Any]:
    """No settings, so that the address stays as it was sent."""
    other = visit.library.default
    return [
        heading("This link's dataset is not here", reason),
        row(
            dcc.Link("Choose a dataset", visit.link("/data", data=other.id), className="button"),
            dcc.Link(
                f"Open {other.dataset.name}", visit.link("/", data=other.id), className="button"
            ),
        ),
    ]


def _visit(page: Page, query: dict[str, Any], browser: dict[str, Any]) -> Visit:
    site = current_site()
    values = {
        name: value[-1] if isinstance(value, list) and name not in LISTS else value
        for name, value in query.items()
    }
    if not values.get("data") and browser.get("remembered"):
        # This browser's last choice may have been deleted since, which is no error.
        with suppress(InputError):
            values["data"] = site.library.open(str(browser["remembered"])).id
    visit = Visit(values | {"tab": browser.get("tab")}, site, g.owner, lenient=True)
    if site.opening and values.keys() <= {"v", "data"} and visit.source is site.library.default:
        visit.values = {**visit.values, "selection": urlencode(site.opening, True, ",")}
        if page.path in SELECTING:
            visit.values |= site.opening
    if visit.whole("v", LINK_VERSION, 1, 10**6) > LINK_VERSION:
        visit.problems.append("The link comes from a newer factorscope. Upgrade to see it as sent.")
    return visit


def _footer(visit: Visit) -> html.Footer:
    parts: list[Any] = [
        f"The method is from {PAPER}, “{PAPER_TITLE}”, ",
        html.A(PAPER_ID, href=PAPER_URL, target="_blank", rel="noreferrer"),
        ". Words with a dotted line explain themselves, and all are in the ",
        dcc.Link("glossary", href=visit.link("/learn/glossary")),
        ".",
    ]
    return html.Footer(parts, className="credit")


def _header(visit: Visit, shown: Page, pages: Sequence[Page], missing: bool) -> html.Header:
    links = []
    for page in (page for page in pages if page.menu):
        here = page.path.split("/")[1] == shown.path.split("/")[1]
        current: dict[str, Any] = {"aria-current": "page"} if here else {}
        links.append(html.Span(dcc.Link(page.menu, href=visit.link(page.path)), **current))
    dataset = visit.source.dataset
    chip = [html.Span("No dataset" if missing else dataset.name)]
    if dataset.simulated and not missing:
        chip.append(html.Span("simulated", className="badge"))
    named: dict[str, Any] = {"aria-label": "Switch between light and dark"}
    return html.Header(
        [
            dcc.Link("factorscope", href=visit.link("/"), className="brand"),
            html.Nav(links),
            dcc.Link(chip, href=visit.link("/data"), id="dataset", title="Change the dataset"),
            html.Button(id="theme", title=named["aria-label"], **named),
        ]
    )
