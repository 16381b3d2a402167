"""`/learn/glossary`: every term, with a link to the lesson that shows it."""

from typing import Any

from dash import dcc, html

from factorscope.app._components import Page, Settings, card, heading, row
from factorscope.app._lessons import LESSONS
from factorscope.app._services import Visit
from factorscope.app._wording import GLOSSARY, Term

_SETTINGS = Settings("glossary", {})
_NUMBERS = {lesson.slug: number for number, lesson in enumerate(LESSONS, 1)}


def _layout(visit: Visit) -> list[Any]:
    lead = [
        html.Span("A word with a dotted line explains itself on any page: point at it, tap it, "),
        html.Span("or reach it with Tab. "),
        dcc.Link("The lessons", href=visit.link("/learn")),
        " show these ideas one at a time.",
    ]
    topics = [html.A(topic, href=f"#topic-{k}") for k, topic in enumerate(GLOSSARY)]
    cards = [
        card(topic, html.Dl([_entry(visit, term) for term in terms]), id=f"topic-{k}", kind="terms")
        for k, (topic, terms) in enumerate(GLOSSARY.items())
    ]
    return [_SETTINGS.layout(), heading("Glossary", lead), row(*topics), *cards]


def _entry(visit: Visit, term: Term) -> html.Div:
    meaning: list[Any] = [term.meaning]
    if number := _NUMBERS.get(term.lesson):
        meaning += [" ", dcc.Link(f"Lesson {number}", href=visit.link(f"/learn/{term.lesson}"))]
    return html.Div([html.Dt(term.name), html.Dd(meaning)])


PAGE = Page("glossary", "/learn/glossary", "Glossary", _layout)
