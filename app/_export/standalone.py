"""A page as one HTML file that works from disk, with no network."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

_STYLES = ("base.css", "controls.css", "results.css")
_SCRIPTS = ("scene.js", "table.js", "export.js")


def html_page(
    title: str, body: str, styles: Iterable[str] = (), scripts: Iterable[str] = ()
) -> str:
    """`body` is HTML. The file holds Plotly, the shared styles and scripts, and these assets."""
    assets = files("factorscope.assets")
    css, code = (
        "\n".join((assets / name).read_text("utf-8") for name in names)
        for names in ((*_STYLES, *styles), (*_SCRIPTS, *scripts))
    )
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(title)} · factorscope</title><link rel="icon" href="data:,">'
        f"<style>{css}</style></head><body>{body}"
        f"<script>{get_plotlyjs()}</script><script>{code}</script></body></html>"
    )


def embedded(id: str, data: Any) -> str:
    """Data for a script to parse from the element with this id."""
    # Plotly's encoder escapes < and /, so no text in the data can end the element.
    return f'<script type="application/json" id="{id}">{to_json_plotly(data)}</script>'
