"""`factorscope fit`."""

import json
from argparse import Namespace

from factorscope.app._cli.files import read
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.app._export import TABLES, fit_script, report, table_csv
from factorscope.app._services import BOOTSTRAP_DRAWS, Cut, Source, Window
from factorscope.core._base import row_label
from factorscope.core._estimators import FitResult
from factorscope.core._panels import between, complete_series
from factorscope.core._runs import bootstrap


def run(arguments: Namespace) -> None:
    tables = {name: getattr(arguments, name) for name in TABLES}
    check_outputs([arguments.report, *tables.values()], arguments.files)
    dataset, origin = read(arguments)
    rows, notes = complete_series(between(dataset.returns, arguments.start, arguments.end))
    for note in notes:
        say(note)
    window = Window(rows, tuple(notes))
    choices = (arguments.max_factors, arguments.noise, arguments.recipe)
    result = window.fit(*choices)
    if arguments.json:
        for doubt in result.warnings:
            say(f"Warning: {doubt}")
    print(_as_json(result) if arguments.json else result.summary(), flush=True)
    for name, path in tables.items():
        if path:
            write(path, table_csv(result, name))
    if arguments.report:
        sure = None
        if choices[1:] == ("ar1", "smooth"):
            say(f"Simulating {BOOTSTRAP_DRAWS} panels for the report's bootstrap.")
            sure = bootstrap(result, BOOTSTRAP_DRAWS, n_jobs=-1)
        first = int(dataset.returns.index.searchsorted(rows.index[0]))
        cut = Cut(first, first + len(rows) - 1, rows.shape[1])
        code = fit_script(Source("", "", dataset, origin), cut, *choices)
        write(arguments.report, report(dataset, window, result, code, sure))


def _as_json(result: FitResult) -> str:
    names = ["p", "b", "n_series", "n_obs", "divergence", "divergence_mp", "lag1"]
    names += ["variance_explained", "noise", "recipe", "parameters", "max_factors", "warnings"]
    first, last = (row_label(result.residuals.index[i]) for i in (0, -1))
    return json.dumps(
        {name: getattr(result, name) for name in names} | {"start": first, "end": last}
    )
