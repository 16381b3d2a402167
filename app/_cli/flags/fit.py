"""The flags of `factorscope fit`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_selection
from factorscope.app._cli.flags.reading import add_files

PURPOSE = "fit one window"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add_selection(command)
    cap = "the largest p tried (default: 20, raised until the best p is under it)"
    add("--max-factors", type=int, metavar="K", help=cap)
    add("--p", type=int, metavar="K", help="fit this many factors, whatever the best p is")
    add("--no-assess", action="store_true", help="skip the held-out check and the other counts")
    add("--all-counts", action="store_true", help="list every estimator's count, not four")
    add("--methods", action="store_true", help="add a methods paragraph with references")
    add("--noise", default="ar1", metavar="MODEL", help="the noise model (default: %(default)s)")
    add("--recipe", default="smooth", choices=("smooth", "paper"), help="paper: as printed")
    add("--json", action="store_true", help="print one JSON object")
    add("--report", metavar="FILE.html", help="write a self-contained report")
    draws = "panels simulated for the report (default: 99, and down to 19 for a large panel)"
    add("--draws", type=int, metavar="N", help=draws)
    for table in ("residuals", "factors", "loadings"):
        add(f"--{table}", metavar="FILE.csv", help=f"write the {table}")
    add_files(command, "+")
