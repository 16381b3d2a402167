"""Each factor's sectors, main series and return."""

from typing import Any

import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    Gate,
    button,
    callback,
    caption,
    card,
    dropdown,
    graph,
    ink,
    question,
    row,
    table,
    visit_of,
)
from factorscope.app._figures import growth_figure
from factorscope.app._pages.factors.leftovers import named
from factorscope.app._pages.factors.settings import (
    COMPONENTS,
    IDS,
    SETTINGS,
    WINDOW,
    Factors,
    factors_of,
)
from factorscope.app._services import MAX_FACTORS, Visit
from factorscope.app._wording import signed
from factorscope.core._panels import UNKNOWN_SECTOR, why_not_returns

CARDS = Gate("factors-makeup", SETTINGS, (*WINDOW, "rotation", "count"), lazy=True)
_NAMES, _SECTORS, _ALL = 10, 6, {"count": "all"}
_CONTRIBUTION = "A contribution is a component over the sum of all components' sizes."
_RETURN = (
    " The cumulative return sums the returns of the portfolio that tracks the factor, at gross "
    "weight 1. Its weights come from the same window, so it is no backtest."
)


def layout(visit: Visit) -> html.Details:
    count = visit.choice("count", "4", _counts(MAX_FACTORS))
    options = _counts(COMPONENTS) | {count: _counts(MAX_FACTORS)[count]}
    return question(
        "What is each factor made of?",
        row(dropdown(IDS["count"], "Shown", count, options)),
        row(id="factor-cards", kind="pair"),
        row(id="factor-cards-rest"),
        caption(_CONTRIBUTION + _RETURN * (not why_not_returns(visit.source.dataset))),
        gate=CARDS,
        hint="Sectors, main series and return",
        # A link that names a count was sent for these cards.
        open=bool(visit.text("count")) and not visit.text("rotation"),
    )


@callback(Output("factor-cards", "children"), Output("factor-cards-rest", "children"), CARDS.input)
def draw(asked: Any) -> tuple[list[Any], list[Any]]:
    visit = visit_of(asked)
    found, returns = factors_of(visit), not why_not_returns(visit.source.dataset)
    wanted = visit.choice("count", "4", _counts(MAX_FACTORS))
    count = max(found.p, 1) if wanted == "all" else min(int(wanted), len(found.vectors))
    rest = [caption(f"{count} of {found.p} factors are shown."), button("Show all", sets=_ALL)]
    return [_card(found, k, returns) for k in range(count)], rest * (count < found.p)


def _counts(most: int) -> dict[str, str]:
    return {"all": "All factors"} | {str(k): str(k) for k in range(1, most + 1)}


def _card(found: Factors, k: int, returns: bool) -> html.Section:
    vector, missing = found.vectors[k], found.missing
    rows = [
        [
            named(ticker, name),
            "" if sector == UNKNOWN_SECTOR else sector,
            "○ " * bool(missing[ticker]) + signed(component, 3),
            f"{signed(100 * contribution)}%",
        ]
        for ticker, name, sector, component, contribution in vector.members.head(
            _NAMES
        ).itertuples()
    ]
    known = (vector.members["sector"] != UNKNOWN_SECTOR).any()
    glance = [_sector_bars(vector.sectors)] if known else []
    if returns:
        growth = graph(None, "tiny", growth_figure(vector.returns))
        glance.append(html.Div([html.H3("Cumulative return"), growth]))
    suggested = "The name is a suggestion. " * (k < found.p)
    suggested += "○ marks a series with gaps." * bool(missing[vector.members.index[:_NAMES]].any())
    return card(
        [f"{found.title(k)} · ", ink(f"{vector.share:.1%} of the variance", "factor")],
        caption(f"{found.window.span.capitalize()}. {suggested}"),
        row(*glance, kind="glance"),
        table(["Top names", "Sector" if known else "", "Component", "Contribution"], rows, "names"),
    )


def _sector_bars(sectors: pd.DataFrame) -> html.Div:
    shown = sectors.head(_SECTORS)
    if len(sectors) > _SECTORS:
        shown = pd.concat([shown, sectors.iloc[_SECTORS:].sum().to_frame("All others").T])
    left, right = -shown["short"].min(), shown["long"].max()
    lines = []
    for name, long, short in shown.itertuples():
        offset, down, up = (f"{x / (left + right):z.1%}" for x in (left + short, -short, long))
        bar = [
            html.I(className="short", style={"marginLeft": offset, "width": down}),
            html.I(className="long", style={"width": up}),
        ]
        title = f"{name}: {long:.0%} long, {abs(short):.0%} short"
        lines += [html.Span(name), html.Div(bar, title=title), html.Span(f"{long - short:.0%}")]
    title_parts: list[Any] = ["Sectors, ", ink("long", "factor"), " and short"]
    return html.Div([html.H3(title_parts), html.Div(lines, className="sectors")])
