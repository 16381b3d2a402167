"""The pages of the course that are made to print, as HTML by the rules of `markup.py`."""

from html import escape
from itertools import accumulate
from typing import NamedTuple

from factorscope.app._export import explained_html
from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.teaching import AFTER, AIM, BEFORE, EXERCISES, PLAN
from factorscope.app._wording import GLOSSARY, Term

_NUMBERS = {lesson.slug: number for number, lesson in enumerate(LESSONS, 1)}


class Sheet(NamedTuple):
    slug: str
    title: str
    lead: str
    body: str

    @property
    def markup(self) -> str:
        return (
            f'<article class="sheet {self.slug}"><div class="row apart">'
            f'<h1>{escape(self.title)}</h1><button class="button print">Print</button></div>'
            f'<p class="lead">{escape(self.lead)}</p>{self.body}</article>'
        )


def _lesson(slug: str) -> str:
    return f'<a href="#{slug}">Lesson {_NUMBERS[slug]}</a>'


def _plan() -> str:
    ends = accumulate(step.minutes for step in PLAN)
    rows = "".join(
        f"<tr><td>{end - step.minutes}–{end}</td><td>{_lesson(step.slug)}"
        f"<div>{escape(LESSONS[_NUMBERS[step.slug] - 1].title)}</div></td>"
        f"<td>{explained_html(step.do)}</td><td>{explained_html(step.point)}</td></tr>"
        for step, end in zip(PLAN, ends, strict=True)
    )
    head = "".join(f"<th>{name}</th>" for name in ("Minutes", "Show", "Do", "The point"))
    return (
        '<p class="row further"><a href="#worksheet">Worksheet</a>'
        '<a href="#solutions">Solutions</a></p>'
        f'<div class="card"><p><strong>Before. </strong>{escape(BEFORE)}</p>'
        f'<div class="scroll" tabindex="0"><table class="words"><thead><tr>{head}</tr></thead>'
        f"<tbody>{rows}</tbody></table></div><p><strong>After. </strong>{escape(AFTER)}</p></div>"
    )


def _exercises(solved: bool) -> str:
    items = "".join(
        f"<li><p>{explained_html(text)} <small>{_lesson(slug)}</small></p>"
        + (f'<p class="solution">{explained_html(answer)}</p>' if solved else "")
        + "</li>"
        for slug, text, answer in EXERCISES
    )
    name = "" if solved else '<p class="name">Name</p>'
    return f'{name}<div class="card"><ol class="exercises">{items}</ol></div>'


def _glossary() -> str:
    def entry(term: Term) -> str:
        shown = f" {_lesson(term.lesson)}" if term.lesson else ""
        return f"<div><dt>{escape(term.name)}</dt><dd>{escape(term.meaning)}{shown}</dd></div>"

    return "".join(
        f'<section class="card"><h2>{topic}</h2><dl>{"".join(map(entry, terms))}</dl></section>'
        for topic, terms in GLOSSARY.items()
    )


SHEETS = (
    Sheet("plan", f"A plan for {sum(step.minutes for step in PLAN)} minutes", AIM, _plan()),
    Sheet(
        "worksheet",
        "Worksheet",
        "How many factors drive a market? N is the number of series, and T the number of rows. "
        "Exercises 8 and 10 need the lessons on a screen, and the others a calculator at most.",
        _exercises(solved=False),
    ),
    Sheet(
        "solutions",
        "Worksheet with solutions",
        "Numbers that are read from a lesson are those of its first draw.",
        _exercises(solved=True),
    ),
    Sheet(
        "glossary",
        "Glossary",
        "On any page, a word with a dotted line explains itself: point at it, tap it, or reach it "
        "with Tab.",
        _glossary(),
    ),
)
