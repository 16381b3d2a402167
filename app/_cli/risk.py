"""`factorscope risk`."""

from argparse import Namespace
from dataclasses import replace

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
from factorscope.app._cli.terminal import answer, check_outputs, say, wrapped, write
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
from factorscope.core._runs import CLEANED, RiskRun, latest_matrix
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
    selection, index = selection_of(arguments), dataset.returns.index
    weights = read_weights(arguments.portfolio, dataset.returns.columns)
    rows = selection.rows(index)
    if arguments.window is not None:
        rows = rows[-whole_number("window", arguments.window, MIN_ROWS) :]
    selection = selection.over(index, rows)
    selected, notes = selection.window(dataset)
    weights = usable_weights(weights, dataset, selection, selected.columns)
    say(*notes, *gaps_advice(selection, dataset), *flag_advice(dataset, selected))
    say(*weights.attrs["notes"], *(f"Warning: {doubt}" for doubt in weights.attrs["warnings"]))
    # As on the page, rows before the period serve the record.
    window, past = Window(selected, gaps="use"), replace(selection, start="").table(dataset).returns
    model = RiskModel(window, past, arguments.hold, dataset.sectors, arguments.p, selection.gaps)
    risk = model.risk(weights, compute(model.history, arguments, "forecast"))
    answer(f"{len(model.columns):,} series, {window.span}.\n{wrapped(risk.summary(), 100)}")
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
    job = RiskRun(rows, arguments.window, arguments.hold, arguments.max_factors, gaps)
    done = compute(job, arguments, "refit")
    result = job.result(done)
    assert result is not None  # A finished run has a result, or has raised.
    say(*result.warnings)
    table = pd.DataFrame(risk_cells(result).values(), columns=RISK_COLUMNS)
    answer(
        wrapped(f"{risk_title(result)}. {risk_sentence(result)}", 100),
        table.set_index(RISK_COLUMNS[0]).rename_axis(None).to_string(),
        wrapped(f"{risk_method(result)} {NO_ADVICE}", 100),
    )
    if arguments.out:
        write(arguments.out, csv_text(result.table))
    if arguments.refits:
        write(arguments.refits, csv_text(result.by_refit))
    if arguments.weights:
        write(arguments.weights, csv_text(job.weights(done, CLEANED)))
    if arguments.matrix:
        latest = latest_matrix(rows, job.window, CLEANED, arguments.max_factors, gaps)
        say(*(note for note in latest.notes if note not in result.warnings))
        write(arguments.matrix, csv_text(latest.covariance))
