"""The selected period's factors against another's: which are new, gone, stronger and weaker."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    File,
    Gate,
    button,
    callback,
    caption,
    downloads,
    entry,
    ink,
    notices,
    period_rows,
    python_lines,
    question,
    row,
    table,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._pages.factors.settings import IDS, SECOND, SETTINGS, WINDOW, factors_at
from factorscope.app._services import Sample, Visit, csv_text, read_sample
from factorscope.core._base import InputError, counted, listed
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import (
    MIN_ROWS,
    MIN_SERIES,
    Selection,
    SelectionError,
    exact_label,
)
from factorscope.core._tracks import compare_factors

COMPARISON = Gate("factors-comparison", SETTINGS, (*WINDOW, *SECOND), lazy=True)
_DATES = ("from", "to", *SECOND)
_PAPER = dict(zip(_DATES, ("2004-01-01", "2005-12-31", "2008-01-01", "2009-12-31"), strict=True))
_TONES = {"new": "factor", "gone": "wrong", "stronger": "mp", "weaker": "law", "same": ""}
_MAIN = 4


def layout(visit: Visit) -> html.Details:
    pairs, linked = _presets(visit), any(map(visit.text, (*SECOND, "a_start", "a_end")))
    second = {name: visit.text(name) for name in SECOND} if linked else _usual_second(visit, pairs)
    return question(
        "How do the factors differ from another period's?",
        row(
            entry(IDS["b_start"], "Other period from", second["b_start"]),
            entry(IDS["b_end"], "To", second["b_end"]),
            *(button(name, sets=pair | {"n": None}) for name, pair in pairs.items()),
        ),
        row(id="factors-changes", kind="stack close"),
        caption(
            "Each period's factors are rotated, and paired by their members: a likeness of 1 is "
            "the same members, and below 0.5 is no pair. Stronger and weaker mean a share that "
            "differs by 1.3 times or more. A faint factor may be new or gone only because the "
            "count takes it in one period and not in the other."
        ),
        row(button("This table (CSV)", id="factors-changes-csv")),
        python_lines("factors-changes-code"),
        gate=COMPARISON,
        hint="New, gone, stronger and weaker",
        id="factors-compare",
        # A link of this kind was sent for two periods side by side.
        open=bool(visit.text("a_start")) and visit.switch("compare", True),
    )


@callback(
    Output("factors-changes", "children"),
    Output("factors-changes-code", "children"),
    COMPARISON.input,
)
def draw(asked: Any) -> tuple[list[Any], str]:
    sides = _periods(visit_of(asked))
    changes, spans = _changes(sides), [sample.window.span for sample, _ in sides]
    largest = changes[["before", "after"]].max(axis=None)
    rows = [
        [
            ink(one.change.capitalize(), _TONES[one.change]),
            one.name,
            one.series,
            *(_share(share, largest) for share in (one.before, one.after)),
            "" if np.isnan(one.likeness) else f"{one.likeness:.2f}",
        ]
        for one in changes.itertuples()
    ]
    header = ["Change", "Factor", "Main series", *map(str.capitalize, spans), "Likeness"]
    notes = [
        note if span in note else f"{span.capitalize()}: {note}"
        for (sample, _), span in zip(sides, spans, strict=True)
        for note in sample.window.notes
    ]
    shown = [table(header, rows, "words changes")] if rows else []
    verdict = html.P(_verdict(changes, [len(factors) for _, factors in sides]), className="verdict")
    return [verdict, *shown, *notices(notes, "plain")], _code(sides)


@downloads("factors-changes-csv", SETTINGS)
def changes_file(visit: Visit) -> File:
    sides = _periods(visit)
    spans = dict(zip(("before", "after"), (sample.window.span for sample, _ in sides), strict=True))
    text = csv_text(_changes(sides).drop(columns=["first", "second"]).rename(columns=spans), False)
    return File(read_sample(visit).file_name("factor-changes.csv"), text)


def _periods(visit: Visit) -> list[tuple[Sample, list[Eigenvector]]]:
    """Both periods with their rotated factors, the earlier first."""

    def rotated(sample: Sample) -> tuple[Sample, list[Eigenvector]]:
        p, sectors = factors_at(visit, sample).p, visit.source.dataset.sectors
        return sample, sample.window.factors(p, sectors)

    sides = [rotated(own := read_sample(visit))]
    start, end = (visit.text(name).strip() for name in SECOND)
    try:
        sides += [
            rotated(Sample(own.source, replace(own.selection.all_rows, start=start, end=end)))
        ]
    except SelectionError as error:
        # The bar knows nothing of this period, and would leave it unexplained.
        raise InputError(f"The other period: {error}") from None
    return sorted(sides, key=lambda side: side[0].selection.rows(own.source.returns.index).start)


def _changes(sides: list[tuple[Sample, list[Eigenvector]]]) -> pd.DataFrame:
    (_, before), (_, after) = sides
    changes = compare_factors(before, after)
    factors = [
        before[first] if pd.isna(second) else after[second]
        for first, second in zip(changes["first"], changes["second"], strict=True)
    ]
    return changes.assign(series=[listed(one.members.index[:_MAIN]) for one in factors])


def _verdict(changes: pd.DataFrame, counts: list[int]) -> str:
    tally = changes["change"].value_counts(sort=False).drop("same", errors="ignore")
    moved = ", ".join(f"{count} {change}" for change, count in tally.items()) or "none changed much"
    return f"From {counted(counts[0], 'factor')} to {counts[1]}: {moved}."


def _share(share: float, largest: float) -> Any:
    if np.isnan(share):
        return "–"
    # By the root, or the market's bar would leave the others unseen.
    return [
        html.Span(f"{share:.1%}"),
        html.I(style={"width": f"{5 * (share / largest) ** 0.5:.2f}em"}),
    ]


def _code(sides: list[tuple[Sample, list[Eigenvector]]]) -> str:
    source = sides[0][0].source
    sectors = f", {source.origin.sectors}" if source.origin.sectors else ""
    lines = []
    for (sample, factors), name in zip(sides, ("before", "after"), strict=True):
        lines += sample.limited.python(source.dataset, "window")
        given = f"window, {len(factors)}{sectors}, rotate=True{sample.selection.arguments}"
        lines.append(f"{name} = eigenvectors({given})" if factors else f"{name} = []")
    imports = ["compare_factors", "eigenvectors"]
    return script(source.origin, imports, *lines, "print(compare_factors(before, after).summary())")


def _usual_second(visit: Visit, pairs: dict[str, dict[str, str]]) -> dict[str, str]:
    """The first preset period that shares no row with the selection, if there is one."""
    index = visit.source.returns.index
    own = set(period_rows(visit) or ())
    periods = [[pair[a], pair[b]] for pair in pairs.values() for a, b in (SECOND, _DATES[:2])]
    apart = (
        dates for dates in periods if own.isdisjoint(Selection(dates[0], dates[1]).rows(index))
    )
    return dict(zip(SECOND, next(apart, periods[0]), strict=True))


def _presets(visit: Visit) -> dict[str, dict[str, str]]:
    """Pairs of windows worth comparing."""
    returns = visit.source.returns
    index, length = returns.index, min(504, max(len(returns) // 2, MIN_ROWS))

    def pair(*lasts: int) -> dict[str, str]:
        edges = [exact_label(index, i) for last in lasts for i in (last + 1 - length, last)]
        return dict(zip(_DATES, edges, strict=True))

    found = {}
    real = isinstance(index, pd.DatetimeIndex) and not visit.source.dataset.simulated
    covered = returns.count(axis=1) >= MIN_SERIES
    # The paper's two-year windows suit daily rows only.
    if real and all(covered.loc[f"{year}" : f"{year + 1}"].sum() > 480 for year in (2004, 2008)):
        found["Yeo and Papanicolaou's years"] = _PAPER
    swing = returns.mean(axis=1).fillna(0).rolling(length).std().to_numpy()
    whole = covered.rolling(length).min().to_numpy() == 1
    swing = np.where(whole, swing, np.nan) if whole.any() else swing
    found["Calmest and wildest"] = pair(int(np.nanargmin(swing)), int(np.nanargmax(swing)))
    return found | {"First and last": pair(length - 1, len(index) - 1)}
