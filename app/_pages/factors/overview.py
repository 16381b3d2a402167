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
    read_p,
    row,
    search_options,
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
from factorscope.app._wording import LEADING, count_title, in_page_words, leading_parts
from factorscope.core._base import InputError
from factorscope.core._diagnostics import EVERYTHING

MAP = Gate("factors-map", SETTINGS, (*WINDOW, "rotation", "x", "y", "series"))
_NAMED = 6


def layout(visit: Visit) -> list[Any]:
    first = 1
    with suppress(InputError):
        first = _usual_axes(factors_of(visit))[0] + 1
    axes = []
    for name, label, k in (("x", "Across", first), ("y", "Up", first + 1)):
        value = str(visit.whole(name, k, 1, MAX_FACTORS))
        axes.append(dropdown(IDS[name], label, value, {value: f"Factor {value}"}))
    sought = visit.text("series", longest=1000)
    options = search_options({}, [sought] if sought else [])
    search = dcc.Dropdown(options, sought or None, id=IDS["series"], placeholder="Ticker or name")
    controls = card(
        None,
        row(
            segments(IDS["rotation"], "Rotation", rotation(visit), ROTATIONS),
            entry(IDS["p"], "Factors", "" if (p := read_p(visit)) is None else p, "p̂", "short"),
        ),
        *axes,
        field(IDS["series"], "Find a series", search),
        caption(
            "A point is a series, placed by its correlation with each factor. Click one to see it "
            "below. Varimax turns the factors so that each moves few series, and leaves the "
            "variance that they explain together as it is."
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
        html.P(id="factors-names", className="lead names"),
        kind="heading",
    )
    plot = card(
        None,
        html.Div(id="factors-instead", role="status"),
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
    Output("factors-instead", "children"),
    Output("factors-notes", "children"),
    MAP.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    found = factors_of(visit)
    _offer(visit, found)
    (x, y), changed = _axes(visit, found)
    column, absent = chosen_series(visit, found)
    sought = None if column is None else found.window.rows.columns[column]
    figure = map_figure(
        found.vectors[x], found.vectors[y], (found.title(x), found.title(y)), sought, found.missing
    )
    marks = sector_marks(found.vectors[0].members["sector"])
    keys = [
        html.Span([html.B(mark.glyph, style={"color": mark.colour}), f" {name}"], className="key")
        for name, mark in marks.items()
    ]
    if found.missing.any():
        keys.append(
            html.Span([html.B("○"), " Has gaps, so its place is less sure"], className="key")
        )
    notes: list[Any] = in_page_words(found.window.notes)
    if not marks:
        page = dcc.Link("the Data page", href=visit.link("/data"))
        notes.append(
            ["For names and sectors, add their file on ", page, ", or use --sectors FILE."]
        )
    title, note, names = _headline(found)
    if (wanted := read_p(visit) or 0) > found.p:
        note = f"This selection allows at most p = {found.p}, not {wanted}. {note}".strip()
    # The explorer has these ids too, and an Output would tie its callbacks to this one.
    set_props("count", {"children": title})
    set_props("count-note", {"children": note})
    doubts = in_page_words(found.window.fit(None).warnings)
    instead = notices(filter(None, [*changed, absent]))
    return figure, names, keys, instead, notices(doubts) + notices(notes, "plain")


@callback(Input("factors-plot", "clickData"))
def pick(clicked: Any) -> None:
    if clicked and "customdata" in clicked["points"][0]:
        SETTINGS.set(series=clicked["points"][0]["customdata"])


def _usual_axes(found: Factors) -> list[int]:
    # A factor that moves every series alike parts none of them.
    return [1, 2] if found.p > 2 and found.vectors[0].name == EVERYTHING else [0, 1]


def _axes(visit: Visit, found: Factors) -> tuple[list[int], list[str]]:
    """The components across and up, and a sentence for each that stands in for the one chosen."""
    usual, count = _usual_axes(found), len(found.vectors)
    axes = [
        visit.whole(name, k + 1, 1, MAX_FACTORS) - 1 for name, k in zip("xy", usual, strict=True)
    ]
    notes = []
    for side, word in enumerate(("across", "up")):
        if (chosen := axes[side]) >= count:
            free = (k for k in (usual[side], *usual) if k < count and k != axes[1 - side])
            axes[side] = next(free, 0)
            notes.append(f"There is no factor {chosen + 1} here, so {axes[side] + 1} runs {word}.")
    return axes, notes


def _offer(visit: Visit, found: Factors) -> None:
    """The options follow the window."""
    names = found.vectors[0].members["name"].reindex(found.window.rows.columns)
    series = {str(t): name if name == str(t) else f"{t} · {name}" for t, name in names.items()}
    titles = {str(k + 1): found.title(k) for k in range(len(found.vectors))}
    for setting, labels in (("x", titles), ("y", titles), ("series", series)):
        chosen = filter(None, [visit.text(setting, longest=1000)])
        set_props(IDS[setting], {"options": search_options(labels, chosen, " (not here)")})


def _headline(found: Factors) -> tuple[str, str, list[Any]]:
    share = found.window.components.variance_explained(found.p)
    title, note = count_title(found.p, share, found.window.fit(None).p)
    if not found.p:
        return title, note, ["The map shows the largest components, which may be noise."]
    named = leading_parts(found.vectors[: found.p], _NAMED)
    return title, note, [LEADING, *(x for name, rest in named for x in (html.Strong(name), rest))]
