"""How many factors hold up on rows that the fit did not see, and what moves the count."""

from typing import Any

import pandas as pd
from dash import ClientsideFunction, Input, Output, State, dcc, html
from plotly.io.json import to_json_plotly

from factorscope.app._components import (
    Gate,
    button,
    callback,
    caption,
    clientside_callback,
    explained,
    flagged_in,
    graph,
    notices,
    question,
    row,
    switch,
    table,
    term,
    visit_of,
)
from factorscope.app._figures import held_out_figure, with_slider_line
from factorscope.app._pages.explorer.pictures import assessment_for, names_for, variants_for
from factorscope.app._pages.explorer.settings import (
    CONTROLS,
    FIT,
    SETTINGS,
    FitSettings,
    panel_gate,
    read_point,
    read_settings,
)
from factorscope.app._services import MAX_FACTORS, Visit, remembered
from factorscope.app._wording import (
    LEADING,
    MAIN_COUNTS,
    check_sentence,
    held_out_caption,
    in_page_words,
    leading_parts,
    notes_on,
    own_check,
    variants_sentence,
    variants_table,
)
from factorscope.core._base import InputError
from factorscope.core._diagnostics import Assessment, Named, counts_table, regimes_note
from factorscope.core._estimators import count_methods

CHECK = Gate("explorer-check", SETTINGS, FIT, wait=400)
GATE, MOVES = panel_gate("counts", "estimators"), panel_gate("moves")
_LINES = ("fit-check", "fit-names")
_MARKS = {True: html.Span(className="mark good"), False: html.Span(className="mark doubtful")}
_EVIDENCE = html.A("See the evidence", href="#how-many")


def check_lines() -> html.Div:
    """For under the headline. They follow the first picture, which does not wait for them."""
    return CHECK.region(
        html.P("Checking the count on held-out data…", id="fit-check", className="check"),
        html.P(id="fit-names", className="lead names", tabIndex=-1),
        dcc.Store("fit-lines"),
    )


def layout(visit: Visit) -> html.Details:
    every = f"Show all {len(count_methods())} estimators"
    moves = html.H3("What moves the count"), html.Div(id="moves", className="stack close")
    beside = row(
        html.Div(id="counts-table"),
        switch(CONTROLS["estimators"], every, visit.switch("estimators")),
        MOVES.region(*moves, kind="stack close"),
        kind="stack close",
    )
    return question(
        "How many factors?",
        html.P(id="findings", className="verdict"),
        row(row(id="counts", kind="stack close"), beside, kind="stage evidence"),
        gate=GATE,
        hint="Other estimators, other periods, and data that the fit did not see",
        open=True,
        id="how-many",
    )


@callback(*(Output(id, "children") for id in _LINES), Output("fit-lines", "data"), CHECK.input)
def _check(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    try:
        return _lines(read_settings(visit), read_point(visit, -1)[0], visit.link("/factors"))
    except InputError:
        return [], [], "{}"  # The headline says why.


@remembered
def _lines(chosen: FitSettings, shown_p: int, link: str) -> tuple[Any, ...]:
    """Both lines, and those of every other p as JSON text, so that moving p needs no request."""
    seen, most = assessment_for(chosen, brief=True), chosen.window.components.most_factors
    best = seen.p
    at = best if shown_p < 0 else most(shown_p)
    # Naming every p would take longer than all the rest, so the others wait for a click.
    names = {p: names_for(chosen, p) for p in {at, best, most(seen.recommended)} if p}
    more = dcc.Link("See what they hold", href=link)
    unnamed = [button("Name these factors", id="fit-name"), more]
    flagged = bool(flagged_in(chosen.source, chosen.selection, False)[1])
    lines = [
        [
            _verdict(seen, chosen, None if p == best else p, flagged),
            [_names(names[p]), more] if p in names else unnamed if p else [],
        ]
        for p in range(most(max([chosen.cap, *names])) + 1)
    ]
    return *lines[at], to_json_plotly({"lines": lines, "fit": str(hash(chosen.fit_key))})


# In the browser, since the button appears anew whenever p moves.
clientside_callback(ClientsideFunction("factorscope", "nameFactors"), Input("fit-name", "n_clicks"))
clientside_callback(
    ClientsideFunction("factorscope", "checkLines"),
    Input(CONTROLS["p"], "value"),
    Input("fit-lines", "data"),
)


def _verdict(seen: Assessment, chosen: FitSettings, own_p: int | None, flagged: bool) -> list[Any]:
    if own_p is None:
        good, words = seen.holds_up, [*explained(check_sentence(seen)), *_offer(seen, chosen)]
    else:
        good, sentence = own_check(seen, own_p)
        words = [sentence]
    # The held-out days hold the same errors as the others, so the check cannot see them.
    if flagged:
        good, words = False, [*words, " This takes the flagged moves as real."]
    return [_MARKS[good], *words, _EVIDENCE]


def _names(factors: list[Named]) -> html.Span:
    names = [part for name, rest in leading_parts(factors) for part in (html.Strong(name), rest)]
    return html.Span([LEADING, *names])


def _offer(seen: Assessment, chosen: FitSettings) -> list[html.Button]:
    """A button that takes the advice, and makes room for it under the cap."""
    p, most = seen.recommended, chosen.window.components.most_factors(MAX_FACTORS)
    if seen.holds_up or p > most:
        return []
    cap = str(p) if chosen.wanted_cap is None else ""
    return [
        button(f"Set p to {p}", sets={"p": p} | ({"max_factors": cap} if p > chosen.cap else {}))
    ]


@callback(*(Output(id, "children") for id in ("findings", "counts", "counts-table")), GATE.input)
def _draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    chosen = read_settings(visit)
    seen = assessment_for(chosen)
    shown = list(count_methods() if visit.switch("estimators") else MAIN_COUNTS)
    figure = with_slider_line(held_out_figure(seen, shown), read_point(visit)[0])
    # The first screen has the note on regimes.
    said = regimes_note(chosen.window.rows.index)
    notes = (note for note in notes_on(seen, shown) if note != said)
    curve = [
        graph("held-out", "deep clickable", figure),
        caption(held_out_caption(seen), " Click to move p."),
        *notices(in_page_words(notes), "plain"),
        *notices(doubt for doubt in seen.warnings if doubt not in chosen.fit.warnings),
    ]
    return explained(seen.findings), curve, _table(seen, shown)


@callback(Output("moves", "children"), MOVES.input)
def _moves(asked: Any) -> list[Any]:
    chosen = read_settings(visit_of(asked))
    variants, word = variants_for(chosen), chosen.source.dataset.words.row
    return [caption(variants_sentence(variants, word)), _shown(variants_table(variants, word))]


def _table(seen: Assessment, shown: list[str]) -> html.Div:
    found = counts_table(seen, shown).drop(columns="Gives up")
    labels = [[term(label), ", p̂" * (name == "sd")] for name, label in found["Estimator"].items()]
    return _shown(found.assign(Estimator=labels), "counts")


def _shown(cells: pd.DataFrame, kind: str = "") -> html.Div:
    return table(list(cells.columns), cells.itertuples(index=False), kind)


clientside_callback(
    # The curve goes on past the cap, so a click there raises it.
    f"""(at, cap) => {{
        const p = Math.min(Math.round(at?.points[0].x), {MAX_FACTORS});
        if (at) factorscope.set(p > cap ? {{ p, max_factors: String(p) }} : {{ p }});
    }}""",
    Input("held-out", "clickData"),
    State("slider-p", "max"),
)
