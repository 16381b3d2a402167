"""`factorscope fit`."""

import json
import textwrap
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from typing import Any

from factorscope.app._cli.files import inputs, read, selection_of
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.app._export import TABLES, fit_script, report, table_csv
from factorscope.app._services import BOOTSTRAP_DRAWS, Source, Window, usual_period
from factorscope.core._base import InputError, row_label
from factorscope.core._diagnostics import Assessment
from factorscope.core._estimators import FIRST_CAP, FitResult
from factorscope.core._panels import Dataset, Selection, covered_series
from factorscope.core._runs import bootstrap

# From here on the held-out check takes long enough to announce.
_MANY_CELLS = 3_000_000


def run(arguments: Namespace) -> None:
    tables = {name: getattr(arguments, name) for name in TABLES}
    check_outputs([arguments.report, *tables.values()], inputs(arguments))
    dataset, origin = read(arguments)
    source, selection = Source("", "", dataset, origin), selection_of(arguments)
    notes: list[str] = []
    if not (selection.start or selection.end):
        selection, notes = selection.with_period_for(dataset)
        _mention_pages(source, selection)
    rows, left_out = selection.window(dataset)
    if selection.gaps == "drop":
        left_out += _offer_gaps(selection, dataset, rows.shape[1])
    window = Window(rows, (*notes, *left_out), gaps="use" if selection.gaps == "use" else "refuse")
    for note in window.notes:
        say(note)
    model = (arguments.noise, arguments.recipe)
    if (cap := arguments.max_factors) is None:
        cap = window.roomy_cap(*model)
        if cap > FIRST_CAP:
            say(f"A cap of {FIRST_CAP} factors was too low, so it was raised to {cap}.")
    result = window.fit(cap, *model, p=arguments.p)
    _print(arguments, window, result)
    for name, path in tables.items():
        if path:
            write(path, table_csv(result, name))
    if arguments.report:
        sure = None
        if model == ("ar1", "smooth"):
            say(f"Simulating {BOOTSTRAP_DRAWS} panels for the report's bootstrap.")
            sure = bootstrap(result, BOOTSTRAP_DRAWS, n_jobs=-1)
        wanted = arguments.max_factors
        code = fit_script(source, selection, result, wanted)
        file = source.file_name("PLOT", selection)
        write(arguments.report, report(dataset, window, result, wanted, code, sure, file=file))


def _offer_gaps(selection: Selection, dataset: Dataset, fitted: int) -> tuple[str, ...]:
    rows = selection.table(dataset).returns
    with suppress(InputError):
        if fitted < rows.shape[1] and (count := covered_series(rows)[0].shape[1]) > fitted:
            return (f"Add --gaps use to fit {'all ' * (count == rows.shape[1])}{count:,} series.",)
    return ()


def _mention_pages(source: Source, selection: Selection) -> None:
    """The pages open on a recent window, so their answer may differ."""
    usual, index = usual_period(source), source.returns.index
    if (rows := selection.rows(index)) != usual.rows(index):
        say(
            f"This fits {len(rows):,} rows. The dashboard opens on {len(usual.rows(index)):,}: "
            f"for its answer, add {usual.period_flags}."
        )


def _print(arguments: Namespace, window: Window, result: FitResult) -> None:
    if arguments.json:
        for doubt in result.warnings:
            say(f"Warning: {doubt}")
    else:
        print(result.summary(), flush=True)
    seen = None
    if not arguments.no_assess:
        if window.rows.size >= _MANY_CELLS:
            say("Checking the count on held-out days. --no-assess skips this.")
        seen = window.assessment(result, arguments.max_factors)
    if arguments.json:
        for note in seen.notes if seen else ():
            say(note)
        print(json.dumps(_fit_keys(result) | (_assessment_keys(seen) if seen else {})), flush=True)
    elif seen:
        # The fit's summary has given the warnings.
        lines = replace(seen, warnings=()).summary().splitlines()
        print("", *(textwrap.fill(line, 96) for line in lines), sep="\n", flush=True)


def _fit_keys(result: FitResult) -> dict[str, Any]:
    names = ["p", "p_hat", "b", "n_series", "n_obs", "divergence", "divergence_mp", "lag1"]
    names += ["variance_explained", "noise", "recipe", "parameters", "max_factors", "warnings"]
    first, last = (row_label(result.residuals.index[i]) for i in (0, -1))
    found = {name: getattr(result, name) for name in names} | {"start": first, "end": last}
    if result.gaps:
        found["gaps"] = {
            key: value for key, value in vars(result.gaps).items() if key != "by_series"
        }
    return found


def _assessment_keys(seen: Assessment) -> dict[str, Any]:
    names = ["verdict", "holds_up", "dominant", "useful", "useful_range", "notes"]
    # A count can lie beyond the curve of a tiny panel, and JSON has no NaN.
    counts = json.loads(seen.counts.to_json(orient="index"))
    curves = {"curve": seen.curve.tolist(), "curve_se": seen.curve_se.tolist()}
    return {name: getattr(seen, name) for name in names} | curves | {"counts": counts}
