"""Flags that several commands take."""

from argparse import ArgumentParser


def add_selection(command: ArgumentParser, unless: str = "All rows and series") -> None:
    add = command.add_argument_group(
        "choosing rows and series", f"{unless} unless given."
    ).add_argument
    for flag, which in (("--start", "first"), ("--end", "last")):
        add(flag, metavar="DATE", help=f"the {which} row, such as 2008, 2008-12 or 2008-12-31")
    add("--sectors", metavar="FILE", help="each ticker's name and sector")
    for flag, metavar, text in (
        ("--sector", "NAME", "take the series of this sector, as --sectors gives them"),
        ("--keep", "A,B", "take only these series, besides any sector's"),
        ("--drop", "A,B", "leave these series out"),
        ("--mask", "WHICH", "mask flagged moves: all, ticks, a series, or SERIES@DATE"),
        ("--unmask", "WHICH", "keep these flagged moves, though --mask names them"),
    ):
        add(flag, action="append", metavar=metavar, help=f"{text}; may be repeated")


def add_windows(command: ArgumentParser, step: int) -> None:
    add = command.add_argument
    add("--window", type=int, default=378, metavar="N", help="rows (default: %(default)s)")
    add("--step", type=int, default=step, metavar="N", help="rows apart (default: %(default)s)")


def add_cap(command: ArgumentParser) -> None:
    text = "the largest p tried (default: %(default)s)"
    command.add_argument("--max-factors", type=int, default=20, metavar="K", help=text)


def add_workers(command: ArgumentParser, jobs: int | None) -> None:
    add = command.add_argument
    add(
        "--jobs", type=int, default=jobs, metavar="N", help="worker processes (default: one a core)"
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")


def add_batch(command: ArgumentParser) -> None:
    add_workers(command, -1)
    command.add_argument("--no-cache", action="store_true", help="neither read nor keep results")
