"""The flags of `factorscope rolling`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap, add_selection, add_windows
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "fit moving windows"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--out", metavar="FILE.csv", required=True, help="where to write one row a window")
    add_windows(command, step=1)
    add("--edge", action="store_true", help="also run the edge test, which is slow")
    add(
        "--count",
        action="append",
        default=[],
        metavar="NAME",
        help="add a column for another count, such as holdout or robust; may be repeated",
    )
    add_selection(command)
    add_cap(command)
    add_batch(command)
    add_files(command, "+")
