"""`factorscope risk`."""

from argparse import Namespace
from textwrap import fill

import pandas as pd

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import inputs, read, selected_history
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.app._wording import (
    NO_ADVICE,
    RISK_COLUMNS,
    risk_cells,
    risk_method,
    risk_sentence,
    risk_title,
)
from factorscope.core._base import InputError
from factorscope.core._panels import csv_text, why_not_returns
from factorscope.core._runs import CLEANED, RiskRun, latest_matrix, usual_walk


def run(arguments: Namespace) -> None:
    outputs = [arguments.out, arguments.refits, arguments.weights, arguments.matrix]
    check_outputs(outputs, inputs(arguments))
    dataset = read(arguments)[0]
    if reason := why_not_returns(dataset):
        raise InputError(f"A portfolio is made of returns. {reason}")
    rows = selected_history(arguments, dataset)
    window, hold = usual_walk(rows.index)
    job = RiskRun(
        rows,
        window if arguments.window is None else arguments.window,
        hold if arguments.hold is None else arguments.hold,
        arguments.max_factors,
    )
    done = compute(job, arguments, "refit")
    result = job.result(done)
    assert result is not None  # A finished run has a result, or has raised.
    for note in result.notes:
        say(note)
    table = pd.DataFrame(risk_cells(result).values(), columns=RISK_COLUMNS)
    print(
        fill(f"{risk_title(result)}. {risk_sentence(result)}", 100),
        table.set_index(RISK_COLUMNS[0]).rename_axis(None).to_string(),
        fill(f"{risk_method(result, job.window, job.hold)} {NO_ADVICE}", 100),
        sep="\n\n",
        flush=True,
    )
    if arguments.out:
        write(arguments.out, csv_text(result.summary))
    if arguments.refits:
        write(arguments.refits, csv_text(result.by_refit))
    if arguments.weights:
        write(arguments.weights, csv_text(job.weights(done, CLEANED)))
    if arguments.matrix:
        latest = latest_matrix(rows, job.window, CLEANED, arguments.max_factors)
        for note in latest.notes:
            if note not in result.notes:
                say(note)
        write(arguments.matrix, csv_text(latest.covariance))
