"""Where files are dropped. `assets/upload.js` sends them, and sets their token."""

import json
from contextlib import suppress
from typing import Any

from dash import ClientsideFunction, Input, Output, dcc, html, set_props

from factorscope.app._components import caption, card, clientside_callback, row
from factorscope.app._pages.data.draft import answers
from factorscope.app._pages.data.edits import action
from factorscope.app._pages.data.settings import COMPANIONS, OPTIONS, UNSET
from factorscope.app._services import Visit
from factorscope.core._base import InputError, listed
from factorscope.core._reading import FORMATS, UPLOAD_LIMITS

_LIMIT = f"{UPLOAD_LIMITS.bytes // 10**6} MB"


def layout() -> html.Section:
    formats = f"{FORMATS}. Zipped or not, in any layout, up to {_LIMIT}."
    too_large = f"over the limit of {_LIMIT}. Zip it, or use factorscope serve FILE."
    return card(
        "From files",
        _zone("upload", "Drop prices or returns here, or choose files", formats, UNSET),
        row(
            _zone("market", "Add market series", "such as SPX and VIX", {"market_answers": None}),
            _zone(
                "sectors",
                "Add sectors",
                "ticker, name, sector",
                {"sectors_answers": None},
            ),
            _zone("plan", "Load a plan", "to read files as before", UNSET),
            kind="zones",
        ),
        row(id="data-added", kind="stack close"),
        dcc.Store("data-zones", data={"limit": UPLOAD_LIMITS.bytes, "tooLarge": too_large}),
    )


def show(visit: Visit) -> None:
    """List the files beside the panel, each with the answers about it."""
    lines = []
    for name, what in (COMPANIONS | {"plan": "plan"}).items():
        if not (token := visit.text(name)):
            continue
        text, ways = what.capitalize(), [action("Remove", **{name: None})]
        with suppress(InputError):
            text += f": {listed(visit.library.drafts.get(token).names, 2)}"
        if given := answers(visit, name) if name in COMPANIONS else {}:
            said = (OPTIONS[o].values.get(x, x) if o in OPTIONS else x for o, x in given.items())
            text += f" ({', '.join(said)})"
            ways.insert(0, action("Answer again", **{f"{name}_answers": None}))
        lines.append(row(caption(html.Span(text)), *ways, kind="row close"))
    set_props("data-added", {"children": lines})


def _zone(setting: str, title: str, hint: str, resets: dict[str, Any]) -> html.Label:
    data: dict[str, Any] = {"data-upload": setting, "data-resets": json.dumps(resets)}
    return html.Label([html.Strong(title), html.Small(hint)], id=f"drop-{setting}", **data)


clientside_callback(
    ClientsideFunction("factorscope", "dropZones"),
    # Dash runs a callback as its page appears only if it has an output there.
    Output("data-zones", "clear_data"),
    Input("data-zones", "data"),
    prevent_initial_call=False,
)
