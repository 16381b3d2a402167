"""A lesson's words as HTML, which the single file holds as it is and the page turns into Dash's.

It must be well-formed XML. A link to `#slug` leads to that lesson or sheet.
"""

from collections.abc import Iterable
from html import escape

from factorscope.app._export import explained_html
from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.lesson import Ink, Lesson, Stat
from factorscope.app._lessons.sheets import SHEETS
from factorscope.app._wording import Term


def words(lesson: Lesson) -> tuple[str, str, str]:
    """The idea, the task and the question. A term is explained where it first stands."""
    seen: set[Term] = set()
    idea = "".join(
        f'<span class="ink {part.tone}">{explained_html(part.text, seen)}</span>'
        if isinstance(part, Ink)
        else explained_html(part, seen)
        for part in lesson.idea
    )
    task, question, answer = (
        explained_html(text, seen) for text in (lesson.task, *lesson.question)
    )
    return (
        f'<p class="idea">{idea}</p>',
        f'<p class="notice"><strong>Try it. </strong>{task}</p>',
        f'<div class="ask"><p><strong>Question. </strong>{question}</p>'
        f"<details><summary>Reveal</summary><p>{answer}</p></details></div>",
    )


def stats(numbers: Iterable[Stat]) -> str:
    """`assets/lesson.js` writes the scene's divergence into a number that is left empty."""
    return "".join(
        f'<div class="stat"><span>{explained_html(label)}</span><strong class="ink {tone}">'
        f"{escape(value or '')}</strong><small>{escape(meaning)}</small></div>"
        for label, value, meaning, tone in numbers
    )


def contents() -> str:
    lessons, sheets = (
        "".join(f'<li><a href="#{own.slug}">{escape(own.title)}</a></li>' for own in group)
        for group in (LESSONS, SHEETS)
    )
    return (
        f'<nav class="contents card" aria-label="Lessons"><ol>{lessons}</ol><ul>{sheets}</ul></nav>'
    )
