"""`factorscope rolling`."""

from argparse import Namespace

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import inputs, read, selected_history, selection_of
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.core._runs import RollingRun, rolling_csv


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], inputs(arguments))
    rows = selected_history(arguments, read(arguments)[0])
    windows, gaps = (arguments.window, arguments.step), selection_of(arguments).gaps
    job = RollingRun(rows, *windows, arguments.max_factors, arguments.edge, arguments.count, gaps)
    done = compute(job, arguments, "window")
    say(*(f"Warning: {doubt}" for doubt in job.doubts(done)))
    write(arguments.out, rolling_csv(job.table(done)))
