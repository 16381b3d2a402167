"""The `factorscope` command, one file for each subcommand."""

from factorscope.app._cli.main import main

__all__ = ["main"]
