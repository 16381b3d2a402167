"""`factorscope fit`."""

import json
from argparse import Namespace
from functools import cache
from typing import Any

from factorscope.app._cli.files import flag_advice, gaps_advice, inputs, read, selection_of
from factorscope.app._cli.terminal import answer, check_outputs, say, wrapped, write
from factorscope.app._export import TABLES, Evidence, report, table_csv
from factorscope.app._services import BOOTSTRAP_DRAWS, Source, Window, usual_period
from factorscope.app._wording import (
    MAIN_COUNTS,
    check_sentence,
    fit_title,
    leading_sentence,
    notes_on,
    variants_sentence,
    variants_table,
)
from factorscope.core._base import aligned, row_label, whole_number
from factorscope.core._diagnostics import Assessment, Eigenvector, counts_table
from factorscope.core._estimators import FIRST_CAP, FitResult
from factorscope.core._panels import Selection
from factorscope.core._runs import Bootstrap, bootstrap
from factorscope.core._window import count_variants

# From here on the held-out check takes long enough to announce.
_MANY_CELLS = 3_000_000
# In simulated values: what a report spends unasked, and what repays starting worker processes.
_BOOTSTRAP_CELLS, _WORTH_WORKERS = 2_500_000, 50_000_000
_FEWEST_DRAWS = 19


def run(arguments: Namespace) -> None:
    tables = {name: getattr(arguments, name) for name in TABLES}
    check_outputs([arguments.report, *tables.values()], inputs(arguments))
    if arguments.draws is not None:
        whole_number("--draws", arguments.draws, _FEWEST_DRAWS)
    dataset, origin = read(arguments)
    source, selection = Source("", "", dataset, origin), selection_of(arguments)
    notes: list[str] = []
    if not (selection.start or selection.end):
        selection, notes = selection.with_period_for(dataset)
        _mention_pages(source, selection)
    rows, left_out = selection.window(dataset)
    window = Window(rows, (*notes, *left_out), gaps="use")
    say(*window.notes, *gaps_advice(selection, dataset))
    model = (arguments.noise, arguments.recipe)
    if (cap := arguments.max_factors) is None:
        cap = window.roomy_cap(*model)
        if cap > FIRST_CAP:
            say(f"A cap of {FIRST_CAP} factors was too low, so it was raised to {cap}.")
    result = window.fit(cap, *model, p=arguments.p)
    wanted, checks = arguments.max_factors, not arguments.no_assess
    if checks and rows.size >= _MANY_CELLS:
        say(f"Checking the count on held-out {dataset.words.rows}. --no-assess skips this.")
    factors, flagged = window.factors(result.p, dataset.sectors), flag_advice(dataset, rows)
    seen = cache(lambda: window.assessment(result, wanted))
    evidence = cache(
        lambda: Evidence(seen(), factors, count_variants(dataset, selection, result, wanted))
    )
    if arguments.json:
        say(*flagged)
        _print_json(result, seen() if checks else None, factors)
    else:
        check = check_sentence(seen(), result.p) if checks else ""
        lead = [f"{fit_title(result)}.", check, *map(wrapped, flagged), leading_sentence(factors)]
        more = _checks(evidence(), result, arguments.all_counts) if checks else []
        methods = wrapped(result.methods) if arguments.methods else ""
        answer("\n".join(filter(None, lead)), result.summary(), *more, methods)
    for name, path in tables.items():
        if path:
            write(path, table_csv(result, name))
    if arguments.report:
        sure = _bootstrap(result, arguments.draws) if model == ("ar1", "smooth") else None
        write(arguments.report, report(source, selection, window, result, evidence(), sure, wanted))


def _bootstrap(result: FitResult, draws: int | None) -> Bootstrap:
    """Unless the user says how many, a large panel gets as few draws as a 5% test needs."""
    cells, given = result.residuals.size, draws is not None
    if draws is None:
        draws = min(max(_BOOTSTRAP_CELLS // cells, _FEWEST_DRAWS), BOOTSTRAP_DRAWS)
    more = " --draws sets how many." * (not given)
    say(f"Simulating {draws} panels for the report's bootstrap.{more}")
    return bootstrap(result, draws, n_jobs=-1 if draws * cells > _WORTH_WORKERS else 1)


def _mention_pages(source: Source, selection: Selection) -> None:
    """The pages open on a recent window, so their answer may differ."""
    usual, index = usual_period(source, selection.gaps), source.returns.index
    if (rows := selection.rows(index)) != usual.rows(index):
        say(
            f"This fits {len(rows):,} rows. The dashboard opens on {len(usual.rows(index)):,}: "
            f"for its answer, add {usual.period_flags}."
        )


def _checks(evidence: Evidence, result: FitResult, all_counts: bool) -> list[str]:
    seen, _, variants = evidence
    shown = seen.counts.index if all_counts else MAIN_COUNTS
    more = f"\n--all-counts lists all {len(seen.counts)}." * (not all_counts)
    parts = [wrapped(seen.findings), aligned(counts_table(seen, shown)) + more]
    parts += [wrapped(variants_sentence(variants, seen.row))]
    parts += [aligned(variants_table(variants, seen.row))]
    doubts = [f"Warning: {doubt}" for doubt in seen.warnings if doubt not in result.warnings]
    return parts + [wrapped(note) for note in (*notes_on(seen, shown), *doubts)]


def _print_json(result: FitResult, seen: Assessment | None, factors: list[Eigenvector]) -> None:
    doubts = [f"Warning: {doubt}" for doubt in (seen or result).warnings]
    say(*doubts, *(seen.notes if seen else ()))
    named = [{"name": factor.name, "share": factor.share} for factor in factors]
    found = _fit_keys(result) | {"factors": named} | (_assessment_keys(seen) if seen else {})
    print(json.dumps(found), flush=True)


def _fit_keys(result: FitResult) -> dict[str, Any]:
    names = ["p", "p_hat", "b", "n_series", "n_obs", "divergence", "divergence_mp", "lag1"]
    names += ["variance_explained", "noise", "recipe", "parameters", "max_factors", "warnings"]
    names += ["methods"]
    first, last = (row_label(result.residuals.index[i]) for i in (0, -1))
    found = {name: getattr(result, name) for name in names} | {"start": first, "end": last}
    if result.gaps:
        found["gaps"] = {
            key: value for key, value in vars(result.gaps).items() if key != "by_series"
        }
    return found


def _assessment_keys(seen: Assessment) -> dict[str, Any]:
    names = ["verdict", "holds_up", "dominant", "useful", "useful_range", "recommended", "notes"]
    # A count can lie beyond the curve of a tiny panel, and JSON has no NaN.
    counts = json.loads(seen.counts.to_json(orient="index"))
    curves = {"curve": seen.curve.tolist(), "curve_se": seen.curve_se.tolist()}
    return {name: getattr(seen, name) for name in names} | curves | {"counts": counts}
