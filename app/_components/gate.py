"""The gate between controls and a callback that is slower than a drag.

Dash drops every answer that a newer request has overtaken, so such a callback would draw nothing
until the release. A clientside callback in `assets/gate.js` therefore copies the settings into
the store NAME-asked only while no request is under way. The answer, through NAME-answered, lets
the next one go.
"""

import secrets
from collections.abc import Collection
from typing import Any

from dash import ClientsideFunction, Input, Output, State, html, set_props
from dash.exceptions import PreventUpdate
from flask import current_app, g

from factorscope.app._components.callbacks import clientside_callback
from factorscope.app._components.settings import Settings
from factorscope.app._services import Site, Visit


class Gate:
    """Asks one callback as the page opens, and again when a setting in `reads` changes.

    Args:
        reads: By default, every setting.
        wait: Milliseconds that the settings must rest first, with the slider released.
        lazy: Ask only while a part of the page that is marked with this gate is in view.
        drawn: The layout holds the first answer already, so ask only after a change.
        after: With `wait`, a gate whose answer may change these settings, and is waited for.

    Attributes:
        input: The callback's input, whose value goes to `visit_of`.
        marks: The properties that make a component look busy or stale along with the callback.
    """

    def __init__(
        self,
        name: str,
        settings: Settings,
        reads: Collection[str] | None = None,
        wait: int = 0,
        lazy: bool = False,
        drawn: bool = False,
        after: "Gate | None" = None,
    ) -> None:
        self.name, self.input = name, Input(f"{name}-asked", "data")
        self.marks: dict[str, Any] = {"data-view": name}
        read = list(settings.fields if reads is None else reads)
        rest = [setting for setting in settings.fields if setting not in read]
        settings.gates[name] = {"name": name, "reads": read, "rest": rest}
        settings.gates[name] |= {"wait": wait, "lazy": lazy, "drawn": drawn}
        settings.gates[name]["after"] = after and after.name
        clientside_callback(
            ClientsideFunction("factorscope", "gate"),
            Output(f"{name}-asked", "data"),
            *(Input(f"{name}-{part}", "data") for part in ("gate", "answered", "again")),
            # Each callback that fires slows a drag, so a gate that waits is woken instead.
            *((State if wait else Input)(*settings.fields[setting]) for setting in read),
            *(State(*settings.fields[setting]) for setting in rest),
            State("visit", "data"),
            prevent_initial_call=False,
        )

    def region(self, *children: Any, kind: str = "", **props: Any) -> html.Div:
        return html.Div(list(children), className=kind, **self.marks, **props)

    def again(self) -> None:
        """From another callback: ask again, though no setting has changed."""
        set_props(f"{self.name}-again", {"data": {"because": secrets.token_hex(4)}})


def visit_of(values: Any) -> Visit:
    """The visit behind a gate's value or `Settings.state`. A gate opens with the answer."""
    if not isinstance(values, dict) or not isinstance(values.get("visit"), dict):
        raise PreventUpdate
    page = values["visit"]
    if isinstance(page.get("gate"), str):
        g.gate, g.answer = page["gate"], {}
        answer(request=page.get("request"))
    asked = {name: page.get(name) for name in ("data", "tab", "seen", "selection")}
    g.visit = visit = Visit(values | asked, current_site(), g.owner)
    return visit


def answer(**parts: Any) -> bool:
    """Add to what the gate of this request is told. False if it came through no gate."""
    if "gate" in g:
        g.answer |= parts
        set_props(f"{g.gate}-answered", {"data": g.answer})
    return "gate" in g


def current_site() -> Site:
    site: Site = current_app.extensions["factorscope"]
    return site
