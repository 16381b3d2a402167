"""The flags of `factorscope tracks`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap, add_selection, add_windows
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "follow each factor through time, and date its changes"


def add_flags(command: ArgumentParser) -> None:
    for flag, what in (
        ("--out", "each factor's share of the variance, a row a window"),
        ("--events", "every event"),
        ("--loadings", "each factor's loadings, a row a factor and window"),
        ("--returns", "each factor's return"),
    ):
        command.add_argument(flag, metavar="FILE.csv", help=f"write {what}")
    add_windows(command, step=21)
    add_selection(command)
    add_cap(command)
    add_batch(command)
    add_files(command, "+")
