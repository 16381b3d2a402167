"""The factors' suggested names, and a map of the series on two of them."""

from contextlib import suppress
from typing import Any

from dash import Input, Output, dcc, html, set_props

from factorscope.app._components import (
    Gate,
    callback,
    caption,
    card,
    dropdown,
    entry,
    field,
    graph,
    notices,
    row,
    segments,
    visit_of,
)
from factorscope.app._figures import map_figure, sector_marks
from factorscope.app._pages.factors.settings import (
    IDS,
    ROTATIONS,
    SETTINGS,
    WINDOW,
    Factors,
    chosen_series,
    factors_of,
    rotation,
)
from factorscope.app._services import MAX_FACTORS, Visit
from factorscope.app._wording import count_title, in_page_words
from factorscope.core._base import InputError

MAP = Gate("factors-map", SETTINGS, (*WINDOW, "rotation", "x", "y", "series"))
_NAMED = 6


def layout(visit: Visit) -> list[Any]:
    first = 1
    with suppress(InputError):
        # The first factor tends to move every series alike, so the next two make a better map.
        first += factors_of(visit).p > 2
    axes = []
    for name, label, k in (("x", "Across", first), ("y", "Up", first + 1)):
        value = str(visit.whole(name, k, 1, MAX_FACTORS))
        axes.append(dropdown(IDS[name], label, value, {value: f"Factor {value}"}))
    sought = visit.text("series", longest=1000)
    search = dcc.Dropdown(
        [sought] if sought else [], sought or None, id=IDS["series"], placeholder="Ticker or name"
    )
    p = visit.whole("p", -1, 0, MAX_FACTORS)
    controls = card(
        None,
        row(
            segments(IDS["rotation"], "Rotation", rotation(visit), ROTATIONS),
            entry(IDS["p"], "Factors", "" if p < 0 else p, "p̂", "short"),
        ),
        *axes,
        field(IDS["series"], "Find a series", search),
        caption(
            "A point is a series, placed by its correlation with each factor. Click one to see it "
            "below. Varimax turns the factors so that each moves few series, and leaves what they "
            "explain together as it is."
        ),
        kind="controls",
    )
    top = MAP.region(
        html.H1(
            [
                html.Span("What the factors are", id="count"),
                html.Span(id="count-note", className="count-note"),
            ],
            id="factors-title",
        ),
        html.P(id="factors-names", className="lead"),
        kind="heading",
    )
    plot = card(
        None,
        graph("factors-plot", "map clickable"),
        row(id="factors-sectors", kind="keys"),
        html.Div(id="factors-notes"),
        gate=MAP,
    )
    return [top, row(plot, controls, kind="stage")]


@callback(
    Output("factors-plot", "figure"),
    Output("factors-names", "children"),
    Output("factors-sectors", "children"),
    Output("factors-notes", "children"),
    MAP.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    found = factors_of(visit)
    _offer(found)
    x, y = (
        min(visit.whole(name, k, 1, MAX_FACTORS), len(found.vectors)) - 1
        for name, k in (("x", 1), ("y", 2))
    )
    column = chosen_series(visit, found)
    sought = None if column is None else found.window.rows.columns[column]
    figure = map_figure(
        found.vectors[x], found.vectors[y], (found.title(x), found.title(y)), sought
    )
    marks = sector_marks(found.vectors[0].members["sector"])
    keys = [
        html.Span([html.B(mark.glyph, style={"color": mark.colour}), f" {name}"], className="key")
        for name, mark in marks.items()
    ]
    notes: list[Any] = list(found.window.notes)
    if not marks:
        page = dcc.Link("the Data page", href=visit.link("/data"))
        notes.append(
            ["For names and sectors, add their file on ", page, ", or use --sectors FILE."]
        )
    title, note, names = _headline(found)
    # The explorer has these ids too, and an Output would tie its callbacks to this one.
    set_props("count", {"children": title})
    set_props("count-note", {"children": note})
    doubts = in_page_words(found.window.fit(None).warnings)
    return figure, names, keys, notices(doubts) + notices(notes, "plain")


@callback(Input("factors-plot", "clickData"))
def pick(clicked: Any) -> None:
    if clicked and "customdata" in clicked["points"][0]:
        SETTINGS.set(series=clicked["points"][0]["customdata"])


def _offer(found: Factors) -> None:
    """The dropdowns' options follow the window."""
    titles = [{"label": found.title(k), "value": str(k + 1)} for k in range(len(found.vectors))]
    for name in "xy":
        set_props(IDS[name], {"options": titles})
    names = found.vectors[0].members["name"].reindex(found.window.rows.columns)
    options = [
        {"label": name if name == str(ticker) else f"{ticker} · {name}", "value": str(ticker)}
        for ticker, name in names.items()
    ]
    set_props(IDS["series"], {"options": options})


def _headline(found: Factors) -> tuple[str, str, list[Any]]:
    share = found.window.components.variance_explained(found.p)
    title, note = count_title(found.p, share, found.window.fit(None).p)
    if not found.p:
        return title, note, ["The map shows the largest components, which may be noise."]
    parts: list[Any] = ["Suggested names: "]
    for vector in found.vectors[: min(found.p, _NAMED)]:
        parts += [html.Strong(vector.name), f" {vector.share:.0%}", " · "]
    rest = [f"and {found.p - _NAMED} more"] if found.p > _NAMED else []
    return title, note, [*parts, *rest] if rest else parts[:-1]
