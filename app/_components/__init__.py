"""The controls and cards that pages are built from."""

from factorscope.app._components.actions import File, downloads, explain_error, go, refuse
from factorscope.app._components.blocks import (
    caption,
    card,
    graph,
    heading,
    ink,
    keyed,
    notices,
    python_lines,
    question,
    row,
    stat,
    table,
)
from factorscope.app._components.callbacks import add_callbacks, callback, clientside_callback
from factorscope.app._components.controls import (
    button,
    dropdown,
    entry,
    field,
    segments,
    slider,
    slider_marks,
    switch,
    switches,
)
from factorscope.app._components.gate import Gate, current_site, visit_of
from factorscope.app._components.page import Page
from factorscope.app._components.progress import JobBar
from factorscope.app._components.settings import Settings, ids

__all__ = [
    "File",
    "Gate",
    "JobBar",
    "Page",
    "Settings",
    "add_callbacks",
    "button",
    "callback",
    "caption",
    "card",
    "clientside_callback",
    "current_site",
    "downloads",
    "dropdown",
    "entry",
    "explain_error",
    "field",
    "go",
    "graph",
    "heading",
    "ids",
    "ink",
    "keyed",
    "notices",
    "python_lines",
    "question",
    "refuse",
    "row",
    "segments",
    "slider",
    "slider_marks",
    "stat",
    "switch",
    "switches",
    "table",
    "visit_of",
]
