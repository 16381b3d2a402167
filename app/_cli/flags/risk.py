"""The flags of `factorscope risk`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap, add_selection
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "compare covariance estimators by walking forward"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--window", type=int, metavar="N", help="rows that each fit sees (default: 378 days)")
    add("--hold", type=int, metavar="N", help="rows between refits (default: a month or more)")
    add("--out", metavar="FILE.csv", help="write the table, one row an estimator")
    add("--refits", metavar="FILE.csv", help="write one row a refit and estimator")
    add("--weights", metavar="FILE.csv", help="write the cleaned matrix's weights at each refit")
    add("--matrix", metavar="FILE.csv", help="write the cleaned covariance of the last window")
    add_selection(command)
    add_cap(command)
    add_batch(command)
    add_files(command, "+")
