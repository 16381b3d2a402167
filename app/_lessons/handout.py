"""Every lesson in one HTML file, which `assets/handout.js` runs with no server and no network."""

import gzip
import json
from base64 import b64encode
from html import escape

from latex2mathml.converter import convert
from plotly.io.json import to_json_plotly

from factorscope.app._export import embedded, explained_html, html_page
from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.deck import deck
from factorscope.app._lessons.lesson import Choice, Dial, Lesson, Room
from factorscope.app._lessons.markup import contents, words
from factorscope.app._lessons.sheets import SHEETS
from factorscope.app._services import REALISTIC, Library, remembered

_SEEDS = [0, 1, 2]


@remembered
def lessons_html() -> str:
    """It holds simulated data only: the second built-in market stands in for a loaded dataset."""
    room = Room(Library().open(REALISTIC), 16)
    body = (
        '<header><strong>factorscope lessons</strong><button id="theme" '
        'aria-label="Switch between light and dark" title="Switch between light and dark"></button>'
        f'</header><main class="handout"><div id="lesson" class="stack"></div>{contents()}'
        '<details class="code"><summary>Reproduce this in Python</summary>'
        '<pre id="lesson-code" tabindex="0"></pre></details></main>'
    )
    for number, lesson in enumerate(LESSONS):
        grid = {"seed": _SEEDS} | {c.name: c.values for c in lesson.controls if not c.in_scene}
        packed = gzip.compress(to_json_plotly(deck(lesson, room, grid)).encode(), mtime=0)
        body += _template(number, lesson) + embedded(
            f"{lesson.slug}-deck", b64encode(packed).decode()
        )
    body += "".join(f'<template id="{s.slug}-lesson">{s.markup}</template>' for s in SHEETS)
    return html_page("Lessons", body, ("page-learn.css",), ("theme.js", "lesson.js", "handout.js"))


def _template(number: int, lesson: Lesson) -> str:
    idea, task, question = words(lesson)
    steps = "".join(
        f'<a class="button" href="#{LESSONS[other].slug}">{label}</a>'
        for label, other in (("← Back", number - 1), ("Next →", number + 1))
        if 0 <= other < len(LESSONS)
    )
    controls = "".join(_dial(c) if isinstance(c, Dial) else _choice(c) for c in lesson.controls)
    buttons = [*lesson.presets.items(), (lesson.again[0], {**lesson.again[1], "seed": "next"})]
    presets = "".join(
        f'<button class="button" data-sets="{escape(json.dumps(sets))}">{escape(label)}</button>'
        for label, sets in buttons
    )
    return (
        f'<template id="{lesson.slug}-lesson"><div class="row apart">'
        f'<h1>{number + 1}. {escape(lesson.title)} <span class="badge">simulated</span></h1>'
        f'<div class="row close steps"><a class="teach" href="#plan">For teachers</a>{steps}'
        '<button class="button primary" id="present">Present</button>'
        '</div></div><div class="stage lesson"><section class="card controls">'
        f"{idea}"
        f'<div class="formula" tabindex="0">{convert(lesson.formula, display="block")}</div>'
        f"{task}{controls}"
        f'<div class="row close">{presets}</div></section><section class="card">'
        '<div class="plot lesson" id="lesson-plot"></div>'
        '<div class="stats" id="lesson-stats"></div>'
        f"{question}</section></div></template>"
    )


def _dial(dial: Dial) -> str:
    values, id = dial.values, f"slider-{dial.name}"
    return (
        f'<div class="field range {dial.tone}"><label for="{id}">'
        f"{explained_html(dial.label)}</label>"
        f'<output for="{id}"></output><input type="range" id="{id}" name="{dial.name}" '
        f'max="{len(values) - 1}" value="{values.index(dial.first)}" data-values="{values}"></div>'
    )


def _choice(choice: Choice) -> str:
    labels = {
        value: "Like a real market" if value == "dataset" else text
        for value, text in choice.options.items()
    }
    options = "".join(
        f'<label><input type="radio" name="{choice.name}" value="{value}"{" checked" * (i == 0)}>'
        f"{escape(text)}</label>"
        for i, (value, text) in enumerate(labels.items())
    )
    return (
        f'<div class="field" role="radiogroup" aria-label="{escape(choice.label)}">'
        f'<label>{escape(choice.label)}</label><div class="segments">{options}</div></div>'
    )
