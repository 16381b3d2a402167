"""Where files are dropped. `assets/upload.js` sends them, and sets their token."""

import json
from typing import Any

from dash import ClientsideFunction, Input, Output, dcc, html

from factorscope.app._components import card, clientside_callback, row
from factorscope.app._pages.data.settings import UNSET
from factorscope.core._reading import FORMATS, UPLOAD_LIMITS

_LIMIT = f"{UPLOAD_LIMITS.bytes // 10**6} MB"


def layout() -> html.Section:
    formats = f"{FORMATS}. Zipped or not, in any layout, up to {_LIMIT}."
    too_large = f"over the limit of {_LIMIT}. Zip it, or use factorscope serve FILE."
    return card(
        "From files",
        _zone("upload", "Drop prices or returns here, or choose files", formats, UNSET),
        row(
            _zone("market", "Add market series", "such as SPX and VIX, by date", {}),
            _zone("sectors", "Add names and sectors", "ticker, name, sector", {}),
            kind="pair",
        ),
        dcc.Store("data-zones", data={"limit": UPLOAD_LIMITS.bytes, "tooLarge": too_large}),
    )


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
