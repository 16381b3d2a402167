"""The flags of `factorscope flagged`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_selection
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "list the moves that may be errors in the data, by the names that --mask takes"


def add_flags(command: ArgumentParser) -> None:
    add_selection(command)
    add_files(command, "+")
