"""The entry point. A subcommand is imported only when it runs."""

import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from factorscope.app._cli.arguments import parser
from factorscope.app._cli.terminal import say, spell_out_symbols

_OWN_FLAGS = ("-h", "--help", "--version")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # A flag or a file with no command before it opens the dashboard.
    if not words or (re.search(r"^-|[./]", words[0]) and words[0] not in _OWN_FLAGS):
        words.insert(0, "serve")
    spell_out_symbols()
    try:
        return _run(parser().parse_args(words))
    except KeyboardInterrupt:
        say("Stopped. Whatever was cached is kept.")
        return 130


def _run(arguments: Namespace) -> int:
    from factorscope.core._base import InputError, StorageError

    try:
        import_module(f"{__package__}.{arguments.command}").run(arguments)
    except (InputError, StorageError) as error:
        say(f"factorscope: {error}")
        return 2
    except MemoryError:
        say("factorscope: there is not enough memory. Use fewer series, rows or workers.")
        return 2
    except BrokenPipeError:
        # The reader, such as head, has what it wanted. Closing keeps Python from complaining.
        sys.stderr.close()
    return 0
