"""`factorscope rolling`."""

from argparse import Namespace

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import read
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.core._panels import between
from factorscope.core._runs import RollingRun, rolling_csv


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], arguments.files)
    rows = between(read(arguments)[0].returns, arguments.start, arguments.end)
    job = RollingRun(
        rows,
        arguments.window,
        arguments.step,
        arguments.max_factors,
        arguments.edge,
        arguments.count,
    )
    done = compute(job, arguments, "window")
    table = job.table(done)
    for doubt in job.doubts(table) + job.count_doubts(done):
        say(f"Warning: {doubt}")
    write(arguments.out, rolling_csv(table))
