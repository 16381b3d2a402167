"""The flags of `factorscope serve`."""

import os
from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_selection, add_workers
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "open the dashboard"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--market", metavar="FILE", action="append", help="levels such as SPX and VIX, by date")
    add(
        "--host",
        default=os.environ.get("FACTORSCOPE_HOST") or "127.0.0.1",
        help="the address to listen on (default: FACTORSCOPE_HOST, or 127.0.0.1)",
    )
    add("--port", type=int, metavar="N", help="default: 8050; if busy, the next free one")
    add("--prefix", default="/", metavar="/PATH/", help="serve everything under this path")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--allow-host", metavar="NAME", action="append", default=[], help="a proxy's host name")
    for whose, text in (("visitor", "one visitor's"), ("total", "all")):
        room = f"room for {text} saved datasets; 0 for no limit"
        add(f"--{whose}-quota", type=float, metavar="MB", help=room)
    add("--memory", type=int, metavar="MB", help="the most that the server takes; default: 1500")
    add_selection(command, "The pages open on a recent window of all series")
    add_workers(command, None)
    add_files(command, "*")
