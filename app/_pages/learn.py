"""`/learn`: short lessons, each at an address of its own, and the teacher's sheets."""

import json
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from dash import Input, Output, dcc, html, set_props
from latex2mathml.converter import convert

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
    python_lines,
    row,
    segments,
    slider,
    visit_of,
)
from factorscope.app._lessons import (
    LESSONS,
    SHEETS,
    Dial,
    Lesson,
    Room,
    Sheet,
    contents,
    deck_around,
    lessons_html,
    words,
)
from factorscope.app._services import CHANGING, REALISTIC, Visit, draws

_PROPS = {"class": "className", "tabindex": "tabIndex"}
# Dash has no components for MathML, and its MathJax fails if the page is left while it loads.
_SHOW = """(deck, ...values) => {
    if (!deck) return dash_clientside.no_update;
    const formula = document.querySelector(".formula");
    formula.innerHTML = formula.dataset.math;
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
    idea, task, question = (_components(visit, own) for own in words(lesson))
    formula: dict[str, Any] = {"data-math": convert(lesson.formula, display="block")}
    told = card(
        None,
        idea,
        html.Div(className="formula", tabIndex=0, **formula),
        task,
        *controls,
        row(*buttons, button(lesson.again[0], id=f"{slug}-again"), kind="row close"),
        kind="controls",
    )
    plot = card(
        None,
        html.Div(id="lesson-plot", className="plot lesson"),
        row(id="lesson-stats", kind="stats"),
        question,
        gate=gate,
    )
    badge = html.Span("simulated", className="badge", id=f"{slug}-badge")
    title = html.H1([f"{LESSONS.index(lesson) + 1}. {lesson.title} ", badge])
    body = row(
        row(title, _steps(visit, lesson, presenting), kind="row apart"),
        row(told, plot, kind="stage lesson"),
        kind="stack presenting" if presenting else "stack",
    )
    further = row(
        html.P(["Next, explore ", *_markets(visit), "."], className="caption"),
        button("All lessons as one file", id=f"{slug}-file"),
        kind="row apart further",
    )
    return [
        settings.layout(seed=draws.read_seed(visit), present="on" * presenting),
        dcc.Store(f"{slug}-deck"),
        body,
        _components(visit, contents(), slug),
        further,
        python_lines("lesson-code"),
    ]


def _markets(visit: Visit) -> list[Any]:
    return [
        dcc.Link("a market in which b̂ misleads", href=visit.link("/", data=REALISTIC)),
        ", ",
        dcc.Link("one whose factors change", href=visit.link("/rolling", data=CHANGING)),
        " or ",
        dcc.Link("your own prices", href=visit.link("/data")),
    ]


def _link(visit: Visit, slug: str) -> str:
    mode = {"present": "on"} if visit.switch("present") else {}
    return visit.link(f"/learn/{slug}", **mode)


def _steps(visit: Visit, lesson: Lesson, presenting: bool) -> html.Div:
    number = LESSONS.index(lesson)
    links = [
        dcc.Link(label, href=_link(visit, LESSONS[other].slug), className="button")
        for label, other in (("← Back", number - 1), ("Next →", number + 1))
        if 0 <= other < len(LESSONS)
    ]
    toggle = button(
        "Leave" if presenting else "Present", id=f"{lesson.slug}-toggle", primary=not presenting
    )
    teach = dcc.Link("For teachers", href=_link(visit, "plan"), className="teach")
    return row(teach, *links, toggle, kind="row close steps")


def _components(visit: Visit, markup: str, here: str = "") -> Any:
    """The HTML that the single file shares, with its links led to this server's pages."""

    def component(element: Element) -> Any:
        children: list[Any] = [element.text] if element.text else []
        for child in element:
            children += [component(child), *([child.tail] if child.tail else [])]
        props = {_PROPS.get(name, name): value for name, value in element.attrib.items()}
        if (slug := props.get("href", "")).startswith("#"):
            props["href"] = _link(visit, slug[1:])
            props |= {"aria-current": "step"} if slug[1:] == here else {}
        return getattr(html, element.tag.capitalize())(children, **props)

    return component(fromstring(markup))


def _sheet_page(sheet: Sheet) -> Page:
    settings = Settings(f"learn-{sheet.slug}", {})

    def layout(visit: Visit) -> list[Any]:
        parts = (_components(visit, own, sheet.slug) for own in (sheet.markup, contents()))
        return [settings.layout(), *parts]

    return Page(f"learn-{sheet.slug}", f"/learn/{sheet.slug}", sheet.title, layout)


def _first(visit: Visit) -> list[Any]:
    """`/learn` once showed the lesson on noise, and links of that time hold its N/T."""
    return _LESSONS["noise" if "c" in visit.values else LESSONS[0].slug].layout(visit)


_LESSONS = {lesson.slug: _page(lesson) for lesson in LESSONS}
PAGES = (
    Page("learn", "/learn", "Learn", _first, menu="Learn", order=6),
    *_LESSONS.values(),
    *map(_sheet_page, SHEETS),
)
