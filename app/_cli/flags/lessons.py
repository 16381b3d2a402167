"""The flags of `factorscope lessons`."""

from argparse import ArgumentParser

PURPOSE = "write the lessons as one HTML file that needs no server"


def add_flags(command: ArgumentParser) -> None:
    text = "where to write them (default: %(default)s)"
    command.add_argument("--out", metavar="FILE.html", default="lessons.html", help=text)
