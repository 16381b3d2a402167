"""The flags of `factorscope simulate`."""

from argparse import ArgumentParser

from factorscope.app._cli.flags.common import add_batch, add_cap

PURPOSE = "run a Monte Carlo experiment"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    presets = ("table", "size", "noise", "weak3", "weak4", "counts")
    add(
        "preset",
        nargs="?",
        default="table",
        choices=presets,
        help="counts: every count under every noise (default: %(default)s)",
    )
    add(
        "--structure",
        action="append",
        choices=("white", "auto", "cross", "both"),
        help="the noise's (ρ, β): (0, 0), (0.5, 0), (0, 0.5) or (0.5, 0.5); default: the paper's",
    )
    add(
        "--pooling",
        default="sum",
        choices=("sum", "mean"),
        help="β weighs the neighbours' sum, as the paper prints, or their mean, which gives its "
        "table (default: %(default)s)",
    )
    add("--draws", type=int, default=20, metavar="N", help="for each cell (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--out", metavar="FILE.csv", help="write every estimator's results")
    add_cap(command)
    add_batch(command)
