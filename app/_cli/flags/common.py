"""Flags that several commands take."""

from argparse import ArgumentParser


def add_period(command: ArgumentParser) -> None:
    for flag, which in (("--start", "first"), ("--end", "last")):
        command.add_argument(flag, metavar="DATE", help=f"the {which} row, such as 2008-12-31")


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
