"""The visitor's own portfolio: its weights, its forecast, what drives it, and its record."""

from base64 import b64decode
from dataclasses import replace
from typing import Any

import pandas as pd
from dash import Input, Output, State, dcc, html, no_update, set_props

from factorscope.app._components import (
    SELECTION,
    File,
    Gate,
    JobBar,
    button,
    callback,
    caption,
    card,
    clientside_callback,
    downloads,
    explained,
    field,
    graph,
    heading,
    notices,
    python_lines,
    read_p,
    row,
    switch,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._figures import BLANK, contributions_figure, record_figure, shares_figure
from factorscope.app._pages.risk.settings import CONTROLS, SETTINGS
from factorscope.app._services import Sample, Visit, csv_text, read_sample, remembered
from factorscope.app._wording import in_page_words
from factorscope.core._base import InputError, row_label
from factorscope.core._portfolio import NO_ADVICE, PortfolioRisk, RiskModel, usable_weights
from factorscope.core._reading import UPLOAD_LIMITS, Upload, isolated, parse_weights, weights_text

PORTFOLIO = Gate("risk-portfolio", SETTINGS, (*SELECTION, "p", "held"), wait=350)
BAR = JobBar("risk-record", "earlier forecasts", PORTFOLIO)
QUESTION = "What is your portfolio's risk?"
_LONGEST = 200_000
_EQUAL = "Equal weights on all {:,} series. Type or paste your own."


def layout(visit: Visit) -> list[Any]:
    answer = card(
        None,
        row(
            html.Div([html.H2("Share of variance, by factor"), graph("risk-factors", "small")]),
            html.Div([html.H2("By series"), graph("risk-series", "small")]),
            kind="pair",
        ),
        row(html.H2("Did earlier forecasts hold?"), BAR.layout(hidden=True), kind="row titled"),
        graph("risk-record", "small"),
        caption(id="risk-verdict"),
        gate=PORTFOLIO,
        id="risk-drivers",
    )
    return [
        PORTFOLIO.region(heading(QUESTION, "Forecasting…"), id="risk-forecast"),
        row(answer, _controls(visit), kind="stage portfolio"),
        python_lines("risk-portfolio-python", gate=PORTFOLIO),
    ]


def linked_weights(visit: Visit) -> str:
    return visit.text("weights", longest=_LONGEST)


def _controls(visit: Visit) -> html.Section:
    linked = linked_weights(visit)
    box = dcc.Textarea(linked, id=CONTROLS["held"], name=visit.source.id, spellCheck=False)
    drop = dcc.Upload(button("Drop or choose a file", id="risk-choose-file"), id="risk-file")
    return card(
        None,
        field(CONTROLS["held"], "Your weights", box),
        # The label names the upload's hidden input for a screen reader.
        row(html.Label(drop), button("Clear", sets={"held": ""}), kind="row close"),
        html.Div(id="risk-weights-notes", role="status"),
        switch("risk-share", "Put the weights in the link", bool(linked)),
        row(
            button("Shares (CSV)", id="risk-shares-csv"),
            button("Matrix (CSV)", id="risk-forecast-csv"),
            kind="row close",
        ),
        caption(NO_ADVICE),
        kind="controls",
    )


clientside_callback(
    "(share, held) => (share?.length && held) || null",
    Output("risk-weights", "data"),
    Input("risk-share", "value"),
    Input(CONTROLS["held"], "value"),
)


# Weights outlast a reload in this tab alone. Dash's own persistence forgets them whenever a link
# with weights is opened or left.
clientside_callback(
    """(held, data) => {
        const key = `weights:${data}`, opening = !dash_clientside.callback_context.triggered_id;
        if (opening && !held) return sessionStorage.getItem(key) || dash_clientside.no_update;
        sessionStorage.setItem(key, held || "");
        return dash_clientside.no_update;
    }""",
    Output(CONTROLS["held"], "value"),
    Input(CONTROLS["held"], "value"),
    State(CONTROLS["held"], "name"),
    prevent_initial_call=False,
)


@callback(
    Output("risk-file", "contents"),
    Input("risk-file", "contents"),
    State("risk-file", "filename"),
)
def dropped(contents: Any, name: Any) -> Any:
    if not isinstance(contents, str):
        return no_update
    # So that the same file can be dropped again.
    set_props("risk-file", {"contents": None})
    file = Upload(str(name), b64decode(contents.partition(",")[2]))
    if len(text := isolated(weights_text, file, UPLOAD_LIMITS)) > _LONGEST:
        raise InputError(f"{name} is too long for a list of weights. Keep names and sizes only.")
    set_props(CONTROLS["held"], {"value": text})
    return no_update


@callback(
    Output("risk-forecast", "children"),
    Output("risk-weights-notes", "children"),
    Output("risk-factors", "figure"),
    Output("risk-series", "figure"),
    Output("risk-record", "figure"),
    Output("risk-verdict", "children"),
    Output("risk-portfolio-python", "children"),
    PORTFOLIO.input,
)
def forecast(asked: Any) -> Any:
    visit = visit_of(asked)
    sample, model = read_sample(visit), _model(visit)
    lines = (f"{n} {w}\n" for n, w in zip(model.columns, ("60%", "50%", "(10%)"), strict=False))
    set_props(CONTROLS["held"], {"placeholder": "".join(lines) + "\nFractions, percent or amounts"})
    try:
        weights = _weights(visit, sample, model)
    except InputError as error:
        # Beside the box, since half-typed weights are no cause for an alarm.
        BAR.hide()
        lead = heading(QUESTION, "The weights cannot be used as they stand.")
        return lead, notices([str(error)]), BLANK, BLANK, BLANK, "", ""
    if not (progress := BAR.follow(visit, sample.key, lambda: model.history)):
        return no_update
    risk, finished = model.risk(weights, progress.rows), progress.state == "done"
    if finished:
        BAR.hide()
    band = risk._range if finished else "Its band comes with the earlier forecasts."
    doubts = in_page_words(doubt for doubt in risk.warnings if doubt not in sample.window.notes)
    notes = [
        *notices([*weights.attrs["warnings"], *doubts]),
        *notices([" ".join(weights.attrs["notes"])], "plain"),
    ]
    whose = "your" if visit.text("held", longest=_LONGEST).strip() else "equal"
    title = f"{risk._answer}, for {whose} weights as of {row_label(risk._last[0])}"
    own = "" if (p := read_p(visit)) is None else f" The factors are those of your p = {p}."
    return (
        heading(title, f"{band} {risk._drivers}{own}"),
        notes,
        shares_figure(risk),
        contributions_figure(risk),
        record_figure(risk, finished) if len(risk.record) else BLANK,
        explained(risk._verdict) if finished else "",
        _lines(visit, sample, weights),
    )


def _weights(visit: Visit, sample: Sample, model: RiskModel) -> pd.Series:
    if text := visit.text("held", longest=_LONGEST).strip():
        weights = parse_weights(text, visit.source.returns.columns)
        return usable_weights(weights, visit.source.dataset, sample.selection, model.columns)
    equal = pd.Series(1 / len(model.columns), model.columns)
    equal.attrs = {"notes": [_EQUAL.format(len(equal))], "warnings": []}
    return equal


def _model(visit: Visit) -> RiskModel:
    return _new_model(read_sample(visit), read_p(visit))


@remembered
def _new_model(sample: Sample, p: int | None) -> RiskModel:
    dataset, selection, window = sample.source.dataset, sample.selection, sample.window
    past = Sample(sample.source, replace(selection, start="", most_series=None)).cut.returns
    return RiskModel(window, past, None, dataset.sectors, p, selection.gaps)


def _lines(visit: Visit, sample: Sample, weights: pd.Series) -> str:
    dataset, selection = visit.source.dataset, sample.limited
    held = "dict.fromkeys(window.columns, 1 / window.shape[1])"
    if visit.text("held", longest=_LONGEST).strip():
        held = "".join(["{\n", *(f"    {name!r}: {w!r},\n" for name, w in weights.items()), "}"])
    sectors = visit.source.origin.sectors
    more = f", sectors={sectors}" if sectors and dataset.sectors is not None else ""
    more += "" if (p := read_p(visit)) is None else f", p={p}"
    return script(
        visit.source.origin,
        ["portfolio_risk"],
        *selection.python(dataset, "window"),
        f"weights = {held}",
        "past = returns.loc[: window.index[-1], window.columns]",
        f"print(portfolio_risk(past, weights, window=len(window){more}{selection.arguments}))",
    )


def _risk(visit: Visit) -> PortfolioRisk:
    model = _model(visit)
    return model.risk(_weights(visit, read_sample(visit), model), {})


@downloads("risk-shares-csv", SETTINGS)
def shares(visit: Visit) -> File:
    return File(read_sample(visit).file_name("risk-shares.csv"), csv_text(_risk(visit).table))


@downloads("risk-forecast-csv", SETTINGS)
def matrix(visit: Visit) -> File:
    model = _model(visit)
    table = pd.DataFrame(model.covariance, model.columns, model.columns)
    return File(read_sample(visit).file_name("forecast.csv"), csv_text(table))
