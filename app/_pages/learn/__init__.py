"""`/learn`: short lessons, each at an address of its own."""

from functools import partial
from typing import Any

from dash import dcc, html

from factorscope.app._components import button, card, graph, python_lines, row, segments, slider
from factorscope.app._figures import spectrum_figure
from factorscope.app._pages.learn.lesson import Dial, Lesson
from factorscope.app._pages.learn.lessons import LESSONS
from factorscope.app._services import Layout, Page, Reply, View, Visit, draws, ids


def _ids(lesson: Lesson) -> dict[str, str]:
    return ids(lesson.slug, *(control.name for control in lesson.controls))


def _layout(lesson: Lesson, visit: Visit) -> Layout:
    presenting, number = visit.switch("present"), LESSONS.index(lesson)
    controls = [
        slider(id, c.label, c.read(visit), c.span, tone=c.tone)
        if isinstance(c, Dial)
        else segments(id, c.label, c.read(visit), c.options)
        for c, id in zip(lesson.controls, _ids(lesson).values(), strict=True)
    ]
    buttons = [button(name, sets=settings) for name, settings in lesson.presets.items()]
    words = card(
        None,
        html.P(list(lesson.idea), className="idea"),
        dcc.Markdown(f"$$\n{lesson.formula}\n$$", mathjax=True, className="formula"),
        html.P([html.Strong("Try it. "), lesson.task], className="notice"),
        *controls,
        row(*buttons, button(lesson.again[0], run="again"), kind="row close"),
        kind="controls",
    )
    plot = card(
        None,
        graph("lesson-plot", "lesson"),
        row(id="lesson-stats", kind="stats"),
        view="lesson",
        kind="instant",
    )
    badge = html.Span("simulated", className="badge", id="lesson-badge")
    title = html.H1([f"{number + 1}. {lesson.title} ", badge])
    top = row(title, _steps(visit, number, presenting), kind="row apart")
    body = row(
        top,
        row(words, plot, kind="stage lesson"),
        kind="stack presenting" if presenting else "stack",
    )
    children = [
        body,
        *([] if presenting else [_contents(visit, lesson)]),
        python_lines("lesson-code"),
    ]
    state = {"seed": draws.read_seed(visit), "present": "on" * presenting}
    return Layout(children, state)


def _steps(visit: Visit, number: int, presenting: bool) -> html.Div:
    mode = {"present": "on"} if presenting else {}
    links = []
    for label, key, other in (("← Back", "PageUp", number - 1), ("Next →", "PageDown", number + 1)):
        if 0 <= other < len(LESSONS):
            keyed: dict[str, Any] = {"data-key": key}
            href = visit.link(f"/learn/{LESSONS[other].slug}", **mode)
            links.append(html.A(label, href=href, className="button", **keyed))
    toggle = button(
        "Leave" if presenting else "Present",
        run="present",
        primary=not presenting,
        key="Escape",
    )
    return row(*links, toggle, kind="row close")


def _contents(visit: Visit, current: Lesson) -> html.Ol:
    items = []
    for lesson in LESSONS:
        mark: dict[str, Any] = {"aria-current": "step"} if lesson is current else {}
        items.append(
            html.Li(html.A(lesson.title, href=visit.link(f"/learn/{lesson.slug}"), **mark))
        )
    return html.Ol(items, className="contents")


def _values(lesson: Lesson, visit: Visit) -> dict[str, Any]:
    values = {control.name: control.read(visit) for control in lesson.controls}
    return values | {"seed": draws.read_seed(visit)}


def _draw(lesson: Lesson, visit: Visit) -> Reply:
    scene = lesson.scene(visit, **_values(lesson, visit))
    size = 18 if visit.switch("present") else 14
    figure = spectrum_figure(
        scene.shown, scene.frame, law_name=scene.law_name, marks=scene.marks, size=size
    )
    return Reply(
        {
            "lesson-plot": {"figure": figure},
            "lesson-stats": {"children": scene.stats},
            "lesson-code": {"children": scene.code},
            "lesson-badge": {"hidden": not scene.simulated},
        }
    )


def _again(lesson: Lesson, visit: Visit) -> Reply:
    return Reply(state={"seed": draws.next_seed(visit), **lesson.again[1]})


def _present(lesson: Lesson, visit: Visit) -> Reply:
    mode = {} if visit.switch("present") else {"present": "on"}
    return Reply(go=visit.link(f"/learn/{lesson.slug}", **_values(lesson, visit), **mode))


PAGES = tuple(
    Page(
        f"learn-{lesson.slug}",
        f"/learn/{lesson.slug}",
        lesson.title,
        partial(_layout, lesson),
        _ids(lesson),
        {
            "lesson": View(partial(_draw, lesson), (*_ids(lesson), "seed")),
            "again": View(partial(_again, lesson)),
            "present": View(partial(_present, lesson)),
        },
    )
    for lesson in LESSONS
)
