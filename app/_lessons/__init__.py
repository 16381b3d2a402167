"""The lessons, free of Dash, for the dashboard and for one file that needs no server."""

from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.deck import deck_around
from factorscope.app._lessons.handout import lessons_html
from factorscope.app._lessons.lesson import Dial, Ink, Lesson, Room

__all__ = ["LESSONS", "Dial", "Ink", "Lesson", "Room", "deck_around", "lessons_html"]
