"""`factorscope tracks`."""

from argparse import Namespace

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import inputs, read, selected_history, selection_of
from factorscope.app._cli.terminal import answer, check_outputs, write
from factorscope.core._runs import TracksRun
from factorscope.core._tracks import history_csv


def run(arguments: Namespace) -> None:
    outputs = {"strength": arguments.out}
    outputs |= {table: getattr(arguments, table) for table in ("events", "loadings", "returns")}
    check_outputs(outputs.values(), inputs(arguments))
    dataset = read(arguments)[0]
    rows = selected_history(arguments, dataset)
    windows = arguments.window, arguments.step, arguments.max_factors
    job = TracksRun(rows, *windows, dataset.sectors, selection_of(arguments).gaps)
    history = job.history(compute(job, arguments, "window"))
    answer(history.summary())
    for table, path in outputs.items():
        if path:
            write(path, history_csv(history, table))
