"""The lessons, free of Dash, for the dashboard and for one file that needs no server."""

from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.deck import deck_around
from factorscope.app._lessons.handout import lessons_html
from factorscope.app._lessons.lesson import Dial, Lesson, Room
from factorscope.app._lessons.markup import contents, words
from factorscope.app._lessons.sheets import SHEETS, Sheet

__all__ = [
    "LESSONS",
    "SHEETS",
    "Dial",
    "Lesson",
    "Room",
    "Sheet",
    "contents",
    "deck_around",
    "lessons_html",
    "words",
]
