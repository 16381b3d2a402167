"""The flags of `factorscope risk`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap, add_selection
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "forecast a portfolio's risk, or compare covariance estimators"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--portfolio", metavar="FILE", help="forecast the risk of these weights, by name")
    add("--p", type=int, metavar="K", help="with --portfolio: the number of factors (default: p̂)")
    for flag, text in (
        ("--window", "rows that each fit sees (default: 378 days, or all for --portfolio)"),
        ("--hold", "rows between refits, and to forecast (default: a month or more)"),
    ):
        add(flag, type=int, metavar="N", help=text)
    for flag, what in (
        ("--out", "the table, one row an estimator, or a factor or series"),
        ("--refits", "one row a refit and estimator, or an earlier forecast"),
        ("--weights", "the cleaned matrix's weights at each refit"),
        ("--matrix", "the last window's cleaned covariance, or the forecast"),
    ):
        add(flag, metavar="FILE.csv", help=f"write {what}")
    add_selection(command)
    add_cap(command)
    add_batch(command)
    add_files(command, "+")
