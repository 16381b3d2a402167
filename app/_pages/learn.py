"""`/learn`: short lessons, each at an address of its own."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Input, Output, dcc, html, set_props

from factorscope.app._components import (
    File,
    Gate,
    Page,
    Settings,
    button,
    callback,
    card,
    clientside_callback,
    downloads,
    go,
    ids,
    ink,
    python_lines,
    row,
    segments,
    slider,
    visit_of,
)
from factorscope.app._lessons import LESSONS, Dial, Ink, Lesson, Room, deck_around, lessons_html
from factorscope.app._services import REALISTIC, Visit, draws

_SHOW = """(deck, ...values) => {
    if (!deck) return dash_clientside.no_update;
    const settings = Object.fromEntries(NAMES.map((name, i) => [name, values[i]]));
    return !factorscope.showSlide(deck, settings).simulated;
}"""


def _page(lesson: Lesson) -> Page:
    """A lesson's page, with its callbacks."""
    slug, names = lesson.slug, [control.name for control in lesson.controls]
    settings = Settings(slug, ids(slug, *names), stored=("seed", "present"))
    asked = [control.name for control in lesson.controls if control.on_server]
    gate = Gate(f"{slug}-slides", settings, (*asked, "seed"))

    @callback(gate.input)
    def slides(values: Any) -> None:
        visit = visit_of(values)
        room = Room(visit.source, 18 if visit.switch("present") else 14)
        # As an Output, the deck would not be drawn while a drag keeps asking for the next one.
        set_props(f"{slug}-deck", {"data": deck_around(lesson, room, _values(lesson, visit))})

    # The other controls only pick a slide, which takes no server.
    picked = [name for name in names if name not in asked]
    clientside_callback(
        _SHOW.replace("NAMES", json.dumps(picked)),
        Output(f"{slug}-badge", "hidden"),
        Input(f"{slug}-deck", "data"),
        *(Input(*settings.fields[name]) for name in picked),
    )

    @callback(Input(f"{slug}-again", "n_clicks"), settings.state)
    def again(_: int, values: Any) -> None:
        settings.set(seed=draws.next_seed(visit_of(values)), **lesson.again[1])

    @callback(Input(f"{slug}-toggle", "n_clicks"), settings.state)
    def present(_: int, values: Any) -> None:
        visit = visit_of(values)
        mode = {} if visit.switch("present") else {"present": "on"}
        go(visit.link(f"/learn/{slug}", **_values(lesson, visit), **mode))

    @downloads(f"{slug}-file", settings)
    def handout(_: Visit) -> File:
        return File("lessons.html", lessons_html())

    return Page(
        f"learn-{slug}", f"/learn/{slug}", lesson.title, partial(_layout, lesson, settings, gate)
    )


def _values(lesson: Lesson, visit: Visit) -> dict[str, Any]:
    values = {control.name: control.read(visit) for control in lesson.controls}
    return values | {"seed": draws.read_seed(visit)}


def _layout(lesson: Lesson, settings: Settings, gate: Gate, visit: Visit) -> list[Any]:
    presenting, slug = visit.switch("present"), lesson.slug
    controls = [
        slider(f"{slug}-{c.name}", c.label, c.read(visit), c.span, tone=c.tone)
        if isinstance(c, Dial)
        else segments(f"{slug}-{c.name}", c.label, c.read(visit), c.options)
        for c in lesson.controls
    ]
    buttons = [button(name, sets=sets) for name, sets in lesson.presets.items()]
    words = card(
        None,
        html.P(
            [ink(*part) if isinstance(part, Ink) else part for part in lesson.idea],
            className="idea",
        ),
        html.Div(
            dcc.Markdown(f"$$\n{lesson.formula}\n$$", mathjax=True), className="formula", tabIndex=0
        ),
        html.P([html.Strong("Try it. "), lesson.task], className="notice"),
        *controls,
        row(*buttons, button(lesson.again[0], id=f"{slug}-again"), kind="row close"),
        kind="controls",
    )
    plot = card(
        None,
        html.Div(id="lesson-plot", className="plot lesson"),
        row(id="lesson-stats", kind="stats"),
        gate=gate,
    )
    badge = html.Span("simulated", className="badge", id=f"{slug}-badge")
    title = html.H1([f"{LESSONS.index(lesson) + 1}. {lesson.title} ", badge])
    body = row(
        row(title, _steps(visit, lesson, presenting), kind="row apart"),
        row(words, plot, kind="stage lesson"),
        kind="stack presenting" if presenting else "stack",
    )
    market = dcc.Link(
        "a simulated market that behaves like a real one", href=visit.link("/", data=REALISTIC)
    )
    further = row(
        html.P(["To see b̂ mislead, explore ", market, "."], className="caption"),
        button("All lessons as one file", id=f"{slug}-file"),
        kind="row apart further",
    )
    return [
        settings.layout(seed=draws.read_seed(visit), present="on" * presenting),
        dcc.Store(f"{slug}-deck"),
        body,
        _contents(visit, lesson),
        further,
        python_lines("lesson-code"),
    ]


def _link(visit: Visit, lesson: Lesson) -> str:
    mode = {"present": "on"} if visit.switch("present") else {}
    return visit.link(f"/learn/{lesson.slug}", **mode)


def _steps(visit: Visit, lesson: Lesson, presenting: bool) -> html.Div:
    number = LESSONS.index(lesson)
    links = [
        dcc.Link(label, href=_link(visit, LESSONS[other]), className="button")
        for label, other in (("← Back", number - 1), ("Next →", number + 1))
        if 0 <= other < len(LESSONS)
    ]
    toggle = button(
        "Leave" if presenting else "Present", id=f"{lesson.slug}-toggle", primary=not presenting
    )
    return row(*links, toggle, kind="row close steps")


def _contents(visit: Visit, current: Lesson) -> html.Ol:
    items = []
    for lesson in LESSONS:
        mark: dict[str, Any] = {"aria-current": "step"} if lesson is current else {}
        items.append(html.Li(dcc.Link(lesson.title, href=_link(visit, lesson)), **mark))
    return html.Ol(items, className="contents")


_LESSONS = [_page(lesson) for lesson in LESSONS]
PAGES = (replace(_LESSONS[0], name="learn", path="/learn", menu="Learn", order=6), *_LESSONS)
