"""The flags of `factorscope risk`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap, add_selection
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "forecast a portfolio's risk, or compare covariance estimators"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--portfolio", metavar="FILE", help="forecast the risk of these weights, by name")
    add("--p", type=int, metavar="K", help="with --portfolio: the number of factors (default: p̂)")
    add(
        "--window",
        type=int,
        metavar="N",
        help="rows that each fit sees (default: 378 days, or all for --portfolio)",
    )
    add(
        "--hold",
        type=int,
        metavar="N",
        help="rows between refits, and to forecast (default: a month or more)",
    )
    add(
        "--out",
        metavar="FILE.csv",
        help="write the table, one row an estimator, or a factor or series",
    )
    add(
        "--refits",
        metavar="FILE.csv",
        help="write one row a refit and estimator, or an earlier forecast",
    )
    add("--weights", metavar="FILE.csv", help="write the cleaned matrix's weights at each refit")
    add(
        "--matrix",
        metavar="FILE.csv",
        help="write the last window's cleaned covariance, or the forecast",
    )
    add_selection(command)
    add_cap(command)
    add_batch(command)
    add_files(command, "+")
