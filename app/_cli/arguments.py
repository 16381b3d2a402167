"""The parser. The library checks the flags' values, so that both give the same messages."""

import pkgutil
from argparse import ArgumentParser
from importlib import import_module
from importlib.metadata import version

from factorscope.app._cli import flags


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="factorscope",
        description="How many factors drive a panel of returns, and what is left once they are "
        "removed. With no command, the dashboard opens on a simulated market.",
    )
    top.add_argument("--version", action="version", version=version("factorscope"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for _, name, _ in pkgutil.iter_modules(flags.__path__):
        module = import_module(f"{flags.__name__}.{name}")
        if purpose := getattr(module, "PURPOSE", None):
            # An abbreviation that works today would stop working when a flag is added.
            command = commands.add_parser(
                name, help=purpose, description=purpose, allow_abbrev=False
            )
            module.add_flags(command)
    return top
