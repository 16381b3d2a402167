"""Every flag. The library checks their values, so that both give the same messages."""

from argparse import ArgumentParser, BooleanOptionalAction
from importlib.metadata import version


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="factorscope",
        description="How many factors drive a panel of returns, and what is left once they are "
        "removed. With no command, the dashboard opens on a simulated market.",
    )
    top.add_argument("--version", action="version", version=version("factorscope"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_flags in (
        ("serve", "open the dashboard", _serve),
        ("fit", "fit one window", _fit),
        ("rolling", "fit moving windows", _rolling),
        ("simulate", "run one of the paper's Monte Carlo experiments", _simulate),
        ("download", "get prices from Yahoo Finance and save them as a dataset", _download),
    ):
        # An abbreviation that works today would stop working when a flag is added.
        add_flags(commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False))
    return top


def _serve(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--market", metavar="FILE", action="append", help="levels such as SPX and VIX, by date")
    add("--sectors", metavar="FILE", help="ticker, name and sector")
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add("--port", type=int, metavar="N", help="default: 8050; if busy, the next free one")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--allow-host", metavar="NAME", action="append", default=[], help="a proxy's host name")
    _workers(command, None)
    _files(command, "*")


def _fit(command: ArgumentParser) -> None:
    add = command.add_argument
    _period(command)
    _cap(command)
    add("--noise", default="ar1", metavar="MODEL", help="the noise model (default: %(default)s)")
    add("--recipe", default="smooth", choices=("smooth", "paper"), help="paper: as printed")
    add("--json", action="store_true", help="print one JSON object")
    add("--report", metavar="FILE.html", help="write a self-contained report")
    for table in ("residuals", "factors", "loadings"):
        add(f"--{table}", metavar="FILE.csv", help=f"write the {table}")
    _files(command, "+")


def _rolling(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--out", metavar="FILE.csv", required=True, help="where to write one row a window")
    add("--window", type=int, default=378, metavar="N", help="rows (default: %(default)s)")
    add("--step", type=int, default=1, metavar="N", help="rows apart (default: %(default)s)")
    add("--edge", action="store_true", help="also run the edge test, which is slow")
    _period(command)
    _cap(command)
    _batch(command)
    _files(command, "+")


def _simulate(command: ArgumentParser) -> None:
    add = command.add_argument
    presets = ("table", "size", "noise", "weak3", "weak4")
    add("preset", nargs="?", default="table", choices=presets, help="default: %(default)s")
    add(
        "--structure",
        action="append",
        choices=("white", "auto", "cross", "both"),
        help="the noise's (ρ, β): (0, 0), (0.5, 0), (0, 0.5) or (0.5, 0.5); default: the paper's",
    )
    add("--draws", type=int, default=20, metavar="N", help="for each cell (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--out", metavar="FILE.csv", help="write every estimator's results")
    _cap(command)
    _batch(command)


def _download(command: ArgumentParser) -> None:
    add = command.add_argument
    add("tickers", nargs="*", metavar="TICKER", help="Yahoo symbols")
    add("--index", metavar="KEY", help="the members of sp500, nasdaq100, ftse100 or dax")
    add("--paper", action="store_true", help="the paper's study: the S&P 500, 2000 to 2015")
    add("--start", metavar="DATE", help="default: ten years ago")
    add("--end", metavar="DATE", help="default: today")
    add("--refresh", action="store_true", help="ask again for what is cached")
    add("--out", metavar="FILE.csv", help="write the prices too")


def _period(command: ArgumentParser) -> None:
    for flag, which in (("--start", "first"), ("--end", "last")):
        command.add_argument(flag, metavar="DATE", help=f"the {which} row, such as 2008-12-31")


def _cap(command: ArgumentParser) -> None:
    text = "the largest p tried (default: %(default)s)"
    command.add_argument("--max-factors", type=int, default=20, metavar="K", help=text)


def _workers(command: ArgumentParser, jobs: int | None) -> None:
    add = command.add_argument
    add(
        "--jobs", type=int, default=jobs, metavar="N", help="worker processes (default: one a core)"
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")


def _batch(command: ArgumentParser) -> None:
    _workers(command, -1)
    command.add_argument("--no-cache", action="store_true", help="neither read nor keep results")


def _files(command: ArgumentParser, count: str) -> None:
    command.add_argument("files", nargs=count, metavar="FILE", help="prices or returns")
    add = command.add_argument_group("reading files", "Detected unless given.").add_argument
    add("--kind", choices=("prices", "returns"))
    add("--dayfirst", action="store_const", const=True, help="01/02 is 1 February")
    add("--monthfirst", action="store_const", const=False, dest="dayfirst", help="it is 2 January")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--table", metavar="NAME", help="a sheet or stacked table, by name or number from 1")
    add("--layout", choices=("wide", "long", "transposed"))
    add("--field", metavar="NAME", help="the column with the values, where a ticker has several")
    add("--percent", action=BooleanOptionalAction, help="whether 1.5 means 1.5%%")
    add("--log-returns", action="store_const", const=True, help="use log(1 + r)")
    add("--winsorize", type=float, metavar="SHARE", help="clip this share of each tail")
    add("--frequency", choices=("weekly", "monthly"), help="compound the returns")
