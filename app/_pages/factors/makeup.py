"""Each factor's sectors, main series and return, in one window or two."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Output, html

from factorscope.app._components import (
    Gate,
    button,
    callback,
    caption,
    card,
    dropdown,
    entry,
    graph,
    ink,
    notices,
    python_lines,
    question,
    row,
    switch,
    table,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._figures import growth_figure
from factorscope.app._pages.factors.leftovers import named
from factorscope.app._pages.factors.settings import (
    IDS,
    MOST_CARDS,
    SECOND,
    SETTINGS,
    WINDOW,
    Factors,
    factors_of,
    second_factors,
)
from factorscope.app._services import Source, Visit
from factorscope.app._wording import signed
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import UNKNOWN_SECTOR, why_not_returns

CARDS = Gate(
    "factors-makeup", SETTINGS, (*WINDOW, *SECOND, "rotation", "compare", "count"), lazy=True
)
_NAMES, _SECTORS = 10, 6
_CONTRIBUTION = "A contribution is a component over the sum of all components' sizes."
_RETURN = (
    " The cumulative return sums the returns of the portfolio that tracks the factor, at gross "
    "weight 1. Its weights come from the same window, so it is no backtest."
)


def layout(visit: Visit, pairs: dict[str, dict[str, str]]) -> html.Details:
    counts = {str(k): str(k) for k in range(1, MOST_CARDS + 1)}
    return question(
        "What is each factor made of, and does it last?",
        row(
            row(dropdown(IDS["count"], "Shown", visit.choice("count", "4", counts), counts)),
            entry(IDS["b_start"], "Second start", visit.text("b_start")),
            entry(IDS["b_end"], "Second end", visit.text("b_end")),
            switch(IDS["compare"], "Side by side", visit.switch("compare", True)),
            *(
                button(name, sets=pair | {"compare": ["on"], "n": None})
                for name, pair in pairs.items()
            ),
        ),
        row(id="factor-cards", kind="stack"),
        caption(_CONTRIBUTION + _RETURN * (not why_not_returns(visit.source.dataset))),
        python_lines("factors-code"),
        gate=CARDS,
        hint="Sectors and main series, beside a second window",
        # A link that names a count was sent for these cards.
        open=bool(visit.text("count")) and not visit.text("rotation"),
    )


@callback(Output("factor-cards", "children"), Output("factors-code", "children"), CARDS.input)
def draw(asked: Any) -> tuple[list[Any], str]:
    visit = visit_of(asked)
    sides = [factors_of(visit), *([second_factors(visit)] if visit.switch("compare", True) else [])]
    count = min(visit.whole("count", 4, 1, MOST_CARDS), *(len(side.vectors) for side in sides))
    kind, returns = (
        "pair" if len(sides) == 2 else "stack",
        (not why_not_returns(visit.source.dataset)),
    )
    children = [row(*map(_top, sides), kind=kind)]
    for k in range(count):
        cards = [
            _card(side, k, _likeness(side.vectors[k], sides[0].vectors) if i else "", returns)
            for i, side in enumerate(sides)
        ]
        children.append(row(*cards, kind=kind))
    return children, _code(visit.source, sides, count)


def _top(found: Factors) -> html.Div:
    window = found.window
    title = "{}: {:,} rows, {:,} series".format(window.span.capitalize(), *window.rows.shape)
    return html.Div([html.H3(title), *notices(window.notes, "plain")])


def _card(found: Factors, k: int, likeness: str, returns: bool) -> html.Section:
    vector = found.vectors[k]
    rows = [
        [
            named(ticker, name),
            "" if sector == UNKNOWN_SECTOR else sector,
            signed(component, 3),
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
    return card(
        [f"{found.title(k)} · ", ink(f"{vector.share:.1%} of the variance", "factor")],
        caption(f"{found.window.span.capitalize()}. {suggested}{likeness}"),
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


def _likeness(vector: Eigenvector, others: list[Eigenvector]) -> str:
    """Factors swap places between windows, so say which one this is."""
    own = vector.members["component"]
    cosines = np.array([(own * other.members["component"]).sum() for other in others])
    k = int(np.abs(cosines).argmax())
    if abs(cosines[k]) < 0.5:
        return "Unlike any factor of the first window."
    how = "Like" if cosines[k] > 0 else "The mirror image of"
    return f"{how} factor {k + 1} of the first window (cosine {signed(cosines[k])})."


def _code(source: Source, sides: list[Factors], count: int) -> str:
    sectors = f", {source.origin.sectors}" if source.origin.sectors else ""
    lines = []
    for found, name in zip(sides, ("first", "second"), strict=False):
        lines += found.sample.limited.python(source.dataset, name)
        lines.append(f"vectors = eigenvectors({name}, {count}{sectors})")
        if found.rotated:
            turned = f"eigenvectors({name}, {found.p}{sectors}, rotate=True)"
            lines.append(f"vectors[:{found.p}] = {turned}")
        lines += [
            f"for vector in vectors[:{count}]:",
            f"    print(vector.name, vector.share, vector.members.head({_NAMES}))",
        ]
    imports = ["eigenvectors", *(["read_sectors"] * ("read_sectors" in sectors))]
    return script(source.origin, imports, *lines)
