"""`/factors`: what the leading components are made of, in one window or two."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    dropdown,
    entry,
    graph,
    heading,
    ink,
    notices,
    python_lines,
    row,
    switch,
    table,
)
from factorscope.app._export import script, window_lines
from factorscope.app._figures import growth_figure
from factorscope.app._services import (
    Cut,
    Layout,
    Page,
    Reply,
    View,
    Visit,
    cut_between,
    ids,
    window_of,
)
from factorscope.app._wording import signed
from factorscope.core._base import row_label
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._panels import MIN_ROWS, MIN_SERIES, UNKNOWN_SECTOR, check_size

_DATES = ("a_start", "a_end", "b_start", "b_end")
_IDS = ids("factors", *_DATES, "compare", "count")
_PAPER = dict(zip(_DATES, ("2004-01-01", "2005-12-31", "2008-01-01", "2009-12-31"), strict=True))
_NAMES, _SECTORS = 10, 6


def _presets(visit: Visit) -> dict[str, dict[str, str]]:
    """Pairs of windows worth comparing, the one to open with first."""
    returns = visit.source.returns
    index, length = returns.index, min(504, max(len(returns) // 2, MIN_ROWS))

    def pair(*lasts: int) -> dict[str, str]:
        edges = [row_label(index[i]) for last in lasts for i in (last + 1 - length, last)]
        return dict(zip(_DATES, edges, strict=True))

    presets = {}
    real = isinstance(index, pd.DatetimeIndex) and not visit.source.dataset.simulated
    covered = returns.count(axis=1) >= MIN_SERIES
    # The paper's two-year windows suit daily rows only.
    if real and all(covered.loc[f"{year}" : f"{year + 1}"].sum() > 480 for year in (2004, 2008)):
        presets["The paper's years"] = _PAPER
    swing = returns.mean(axis=1).fillna(0).rolling(length).std().to_numpy()
    whole = covered.rolling(length).min().to_numpy() == 1
    swing = np.where(whole, swing, np.nan) if whole.any() else swing
    presets["Calmest and wildest"] = pair(int(np.nanargmin(swing)), int(np.nanargmax(swing)))
    return presets | {"First and last": pair(length - 1, len(index) - 1)}


def _layout(visit: Visit) -> Layout:
    check_size(*visit.source.returns.shape)
    presets = _presets(visit)
    given = any(visit.text(name) for name in _DATES)
    dates = {name: visit.text(name) for name in _DATES} if given else next(iter(presets.values()))
    labels = ("First window from", "to", "Second from", "to")
    counts = {str(k): str(k) for k in range(1, 11)}
    controls = card(
        None,
        row(
            *(entry(_IDS[n], text, dates[n]) for n, text in zip(_DATES, labels, strict=True)),
            row(dropdown(_IDS["count"], "Factors", visit.choice("count", "4", counts), counts)),
            switch(_IDS["compare"], "Side by side", visit.switch("compare", True)),
        ),
        row(*(button(name, sets=pair | {"compare": ["on"]}) for name, pair in presets.items())),
    )
    lead = "The eigenvectors of the correlation matrix, signed so that their main names are long."
    notes = caption(
        "A contribution is a component over the sum of all components' sizes. The cumulative "
        "return sums the returns of a portfolio that holds component ÷ deviation of each series, "
        "at gross weight 1. Its weights come from the same window, so it is no backtest."
    )
    found = row(id="factor-cards", kind="stack", **{"data-view": "factors"})
    return Layout(
        [
            heading("What the factors are", lead),
            controls,
            found,
            notes,
            python_lines("factors-code"),
        ]
    )


def _draw(visit: Visit) -> Reply:
    source, count = visit.source, visit.whole("count", 4, 1, 10)
    sides = "ab" if visit.switch("compare", True) else "a"
    cuts = [cut_between(visit, f"{side}_start", f"{side}_end") for side in sides]
    windows = [window_of(source, cut) for cut in cuts]
    found = [window.eigenvectors(count, source.dataset.sectors) for window in windows]
    kind = "pair" if len(sides) == 2 else "stack"
    tops = [
        html.Div(
            [
                html.H2(
                    "{}: {:,} rows, {:,} series".format(
                        window.span.capitalize(), *window.rows.shape
                    )
                ),
                *notices(window.notes, "plain"),
            ]
        )
        for window in windows
    ]
    children: list[Any] = [row(*tops, kind=kind)]
    if all((side[0].members["sector"] == UNKNOWN_SECTOR).all() for side in found):
        page = html.A("the Data page", href=visit.link("/data"))
        how = ["For names and sectors, add their file on ", page, ", or use --sectors FILE."]
        children.insert(0, notices([how], "plain")[0])
    for k in range(min(map(len, found))):
        cards = [
            _card(k, side[k], window.span, _likeness(side[k], found[0]) if i else "")
            for i, (side, window) in enumerate(zip(found, windows, strict=True))
        ]
        children.append(row(*cards, kind=kind))
    code = _code(visit, cuts, count)
    return Reply({"factor-cards": {"children": children}, "factors-code": {"children": code}})


def _card(k: int, vector: Eigenvector, span: str, likeness: str) -> html.Section:
    top = vector.members.head(_NAMES)
    named = (top["name"] != top.index.astype(str)).any()
    rows = [
        [
            [
                html.Strong(str(ticker), title=str(ticker)),
                html.Span(f" {name}" if named else "", title=name),
            ],
            "" if sector == UNKNOWN_SECTOR else sector,
            signed(component, 3),
            f"{signed(100 * contribution)}%",
        ]
        for ticker, name, sector, component, contribution in top.itertuples()
    ]
    known = (vector.members["sector"] != UNKNOWN_SECTOR).any()
    growth = [html.H3("Cumulative return"), graph(None, "tiny", growth_figure(vector.returns))]
    return card(
        [
            f"Factor {k + 1} · ",
            ink(f"{vector.share:.1%} of the variance", "factor"),
        ],
        caption(f"{span.capitalize()}. {likeness}"),
        row(*([_sector_bars(vector.sectors)] if known else []), html.Div(growth), kind="glance"),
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
        return "Unlike those shown for the first window."
    how = "Like" if cosines[k] > 0 else "The mirror image of"
    return f"{how} factor {k + 1} of the first window (cosine {signed(cosines[k])})."


def _code(visit: Visit, cuts: list[Cut], count: int) -> str:
    source = visit.source
    sectors = f", {source.origin.sectors}" if source.origin.sectors else ""
    lines = []
    for cut, name in zip(cuts, ("first", "second"), strict=False):
        lines += [
            *window_lines(source, cut, name),
            f"for vector in eigenvectors({name}, {count}{sectors}):",
            f"    print(vector.share, vector.members.head({_NAMES}))",
        ]
    imports = ["eigenvectors", *(["read_sectors"] * ("read_sectors" in sectors))]
    return script(source.origin, imports, *lines)


PAGE = Page("factors", "/factors", "Factors", _layout, _IDS, {"factors": View(_draw, tuple(_IDS))})
