"""`factorscope risk`."""

from argparse import Namespace
from textwrap import fill

import pandas as pd

from factorscope.app._cli.batch import compute
from factorscope.app._cli.files import (
    flag_advice,
    gaps_advice,
    inputs,
    read,
    selected_history,
    selection_of,
)
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.app._wording import (
    NO_ADVICE,
    RISK_COLUMNS,
    risk_cells,
    risk_method,
    risk_sentence,
    risk_title,
)
from factorscope.core._base import InputError, whole_number
from factorscope.core._panels import MIN_ROWS, Dataset, csv_text, why_not_returns
from factorscope.core._portfolio import RiskModel, usable_weights
from factorscope.core._reading import read_weights
from factorscope.core._runs import CLEANED, RiskRun, latest_matrix, usual_walk
from factorscope.core._window import Window


def run(arguments: Namespace) -> None:
    outputs = [arguments.out, arguments.refits, arguments.weights, arguments.matrix]
    check_outputs(outputs, [*inputs(arguments), *filter(None, [arguments.portfolio])])
    dataset = read(arguments)[0]
    if reason := why_not_returns(dataset):
        raise InputError(f"A portfolio is made of returns. {reason}")
    (_portfolio if arguments.portfolio else _comparison)(arguments, dataset)


def _portfolio(arguments: Namespace, dataset: Dataset) -> None:
    if arguments.weights:
        raise InputError(
            "--weights writes the comparison's portfolios. Leave it out, or --portfolio."
        )
    weights, selection = (
        read_weights(arguments.portfolio, dataset.returns.columns),
        selection_of(arguments),
    )
    index, past = dataset.returns.index, selection.table(dataset).returns
    rows = selection.rows(index)
    if arguments.window is not None:
        rows = rows[-whole_number("window", arguments.window, MIN_ROWS) :]
    selected, notes = selection.over(index, rows).window(dataset)
    weights = usable_weights(
        weights, dataset.returns.iloc[rows.start : rows.stop], selected.columns
    )
    for note in (
        *notes,
        *gaps_advice(selection.over(index, rows), dataset),
        *flag_advice(dataset, selected),
        *weights.attrs["notes"],
        *(f"Warning: {w}" for w in weights.attrs["warnings"]),
    ):
        say(note)
    gaps = "use" if selection.gaps == "use" else "refuse"
    window = Window(selected, gaps=gaps)
    model = RiskModel(window, past, arguments.hold, dataset.sectors, arguments.p, gaps)
    risk = model.risk(weights, compute(model.history, arguments, "forecast"))
    print(f"{len(model.columns):,} series, {window.span}.", flush=True)
    print("\n".join(fill(line, 100) for line in risk.summary().splitlines()), flush=True)
    matrix = pd.DataFrame(model.covariance, model.columns, model.columns)
    for path, table in (
        (arguments.out, risk.table),
        (arguments.refits, risk.record),
        (arguments.matrix, matrix),
    ):
        if path:
            write(path, csv_text(table))


def _comparison(arguments: Namespace, dataset: Dataset) -> None:
    if arguments.p is not None:
        raise InputError("--p is for a portfolio's factors. Give --portfolio FILE too.")
    rows, gaps = selected_history(arguments, dataset), selection_of(arguments).gaps
    window, hold = usual_walk(rows.index)
    job = RiskRun(
        rows,
        window if arguments.window is None else arguments.window,
        hold if arguments.hold is None else arguments.hold,
        arguments.max_factors,
        gaps,
    )
    done = compute(job, arguments, "refit")
    result = job.result(done)
    assert result is not None  # A finished run has a result, or has raised.
    for note in result.warnings:
        say(note)
    table = pd.DataFrame(risk_cells(result).values(), columns=RISK_COLUMNS)
    print(
        fill(f"{risk_title(result)}. {risk_sentence(result)}", 100),
        table.set_index(RISK_COLUMNS[0]).rename_axis(None).to_string(),
        fill(f"{risk_method(result)} {NO_ADVICE}", 100),
        sep="\n\n",
        flush=True,
    )
    if arguments.out:
        write(arguments.out, csv_text(result.table))
    if arguments.refits:
        write(arguments.refits, csv_text(result.by_refit))
    if arguments.weights:
        write(arguments.weights, csv_text(job.weights(done, CLEANED)))
    if arguments.matrix:
        latest = latest_matrix(rows, job.window, CLEANED, arguments.max_factors, gaps)
        for note in latest.notes:
            if note not in result.warnings:
                say(note)
        write(arguments.matrix, csv_text(latest.covariance))
