"""The controls and cards that pages are built from."""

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
from factorscope.app._components.progress import JobBar

__all__ = [
    "JobBar",
    "button",
    "caption",
    "card",
    "dropdown",
    "entry",
    "field",
    "graph",
    "heading",
    "ink",
    "keyed",
    "notices",
    "python_lines",
    "row",
    "segments",
    "slider",
    "stat",
    "switch",
    "switches",
    "table",
]
