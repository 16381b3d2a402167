"""The controls and cards that pages are built from."""

from factorscope.app._components.actions import explain_error, refuse
from factorscope.app._components.blocks import (
    caption,
    card,
    graph,
    heading,
    ink,
    keyed,
    notices,
    python_lines,
    row,
    stat,
    table,
)
from factorscope.app._components.callbacks import add_callbacks
from factorscope.app._components.controls import (
    button,
    dropdown,
    entry,
    field,
    segments,
    slider,
    switch,
    switches,
)
from factorscope.app._components.gate import current_site
from factorscope.app._components.page import Page
from factorscope.app._components.progress import JobBar

__all__ = [
    "JobBar",
    "Page",
    "add_callbacks",
    "button",
    "caption",
    "card",
    "current_site",
    "dropdown",
    "entry",
    "explain_error",
    "field",
    "graph",
    "heading",
    "ink",
    "keyed",
    "notices",
    "python_lines",
    "refuse",
    "row",
    "segments",
    "slider",
    "stat",
    "switch",
    "switches",
    "table",
]
