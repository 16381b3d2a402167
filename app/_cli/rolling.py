"""`factorscope rolling`."""

from argparse import Namespace

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import inputs, read, selected_history, selection_of
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.core._runs import RollingRun, rolling_csv


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], inputs(arguments))
    rows = selected_history(arguments, read(arguments)[0])
    gaps = selection_of(arguments).gaps
    job = RollingRun(
        rows,
        arguments.window,
        arguments.step,
        arguments.max_factors,
        arguments.edge,
        arguments.count,
        gaps,
    )
    done = compute(job, arguments, "window")
    table = job.table(done)
    for doubt in job.doubts(table) + job.count_doubts(done):
        say(f"Warning: {doubt}")
    if gaps == "drop" and (lost := int(rows.isna().any().sum())):
        say(
            f"{lost:,} series have gaps, and are left out of the windows that hold one. "
            "Add --gaps use to keep them."
        )
    write(arguments.out, rolling_csv(table))
