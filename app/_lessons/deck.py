"""A lesson's slides over a grid of settings, from which `assets/lesson.js` picks."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from factorscope.app._lessons.lesson import Lesson, Room
from factorscope.app._lessons.markup import stats
from factorscope.app._services import MEMO

Deck = list[dict[str, Any]]


def deck(lesson: Lesson, room: Room, grid: Mapping[str, list[Any]]) -> Deck:
    """One slide for each combination of the values in `grid`, which includes the seed."""
    places = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    slides = ((at, lesson.slide(room, **at)) for at in places)
    return [{"at": at} | slide._asdict() | {"stats": stats(slide.stats)} for at, slide in slides]


def deck_around(lesson: Lesson, room: Room, values: Mapping[str, Any]) -> Deck:
    """All that the browser can reach from these settings without asking again."""
    grid = {"seed": [values["seed"]]}
    for control in lesson.controls:
        own = values[control.name]
        if not control.in_scene:
            # A link may hold a value between two steps.
            grid[control.name] = [own] if control.on_server else sorted({*control.values, own})
    # A class that opens one link needs one deck.
    return MEMO.get((lesson, room.key, repr(grid)), lambda: deck(lesson, room, grid))
