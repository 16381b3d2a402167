"""The flags of `factorscope plan`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.reading import add_files

PURPOSE = "show how files are read, and save that for --plan"


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("--out", metavar="FILE.json", help="where to save the plan")
    add_files(command, "+")
