"""A page as one HTML file that works from disk, with no network."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from factorscope.app._wording import PAPER, PAPER_ID, PAPER_TITLE, PAPER_URL, Term, find_terms

_STYLES = ("base.css", "controls.css", "results.css", "terms.css")
_SCRIPTS = ("scene.js", "table.js", "export.js", "terms.js")
_CREDIT = (
    f'<footer class="credit">Made with factorscope. The method is from {PAPER}, “{PAPER_TITLE}”, '
    f'<a href="{PAPER_URL}" rel="noreferrer">{PAPER_ID}</a>.</footer>'
)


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
        f"<style>{css}</style></head><body>{body}{_CREDIT}"
        f"<script>{get_plotlyjs()}</script><script>{code}</script></body></html>"
    )


def explained_html(text: str, seen: set[Term] | None = None) -> str:
    """The product's own `text`, escaped. Each term that is not in `seen` explains itself."""
    return "".join(
        f'<span class="term" tabindex="0" data-term="{escape(term.name)}" '
        f'data-meaning="{escape(term.meaning)}">{escape(piece)}</span>'
        if term
        else escape(piece)
        for piece, term in find_terms(text, seen)
    )


def embedded(id: str, data: Any) -> str:
    """Data for a script to parse from the element with this id."""
    # Plotly's encoder escapes < and /, so no text in the data can end the element.
    return f'<script type="application/json" id="{id}">{to_json_plotly(data)}</script>'
