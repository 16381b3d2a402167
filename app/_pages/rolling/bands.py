"""Each factor as a band under the timeline, and the job that follows them."""

from typing import Any

from dash import ClientsideFunction, Input, Output, State, dcc, html, no_update, set_props

from factorscope.app._components import (
    File,
    Gate,
    JobBar,
    button,
    callback,
    caption,
    clientside_callback,
    downloads,
    export_marks,
    graph,
    notices,
    period_rows,
    row,
    visit_of,
)
from factorscope.app._figures import tracks_figure, with_period
from factorscope.app._pages.rolling import market, story
from factorscope.app._pages.rolling.settings import (
    RUN,
    SELECTION_BAR,
    SETTINGS,
    RollingSettings,
    read_settings,
)
from factorscope.app._services import Visit
from factorscope.app._wording import in_page_words
from factorscope.core._base import InputError
from factorscope.core._tracks import FactorHistory, history_csv

BANDS = Gate("tracks", SETTINGS, (*RUN, "from", "to", "track"))
BAR = JobBar("tracks", "windows", BANDS)
_TITLE = "Which factors, and when"
_FILES = {"strength": "Shares", "events": "Events", "loadings": "Loadings", "returns": "Returns"}


def layout() -> html.Div:
    files = [button(f"{name} (CSV)", id=f"tracks-{table}") for table, name in _FILES.items()]
    how = caption(
        "A curve's point fits the window that ends there, and sees nothing later. A band is as "
        "thick as its factor's share of that window's variance, whose mean stands by its name. The "
        "market has a scale of its own, and a faint band breaks where the windows lose it. A mark "
        "stands on the day of the change, found with hindsight, so its band follows up to a window "
        "later. Click a band for its members, and a mark for its period."
    )
    return BANDS.region(
        row(html.H2(_TITLE, id="tracks-title"), BAR.layout(), kind="row apart"),
        dcc.Store("tracks-figure"),
        row(
            graph("tracks", "bands clickable"),
            how,
            row(*files, kind="row close"),
            id="tracks-found",
            kind="stack close",
        ),
        html.Div(id="tracks-notes"),
        kind="instant",
        id="tracks-card",
    )


@callback(Output("tracks-figure", "data"), Output("tracks-notes", "children"), BANDS.input)
def draw(asked: Any) -> Any:
    visit = visit_of(asked)
    with BAR.stopping_on_error(visit):
        settings = read_settings(visit)
    try:
        progress = BAR.follow(visit, settings.tracks_key, settings.tracks_run)
        if not progress or not progress.rows:
            return no_update
        history = progress.run.history(progress.rows)
    except InputError as error:
        # The curves above may do with fewer series and rows.
        BAR.hide()
        return _nothing(in_page_words([str(error)])[0])
    done = progress.state == "done"
    if history.names.empty:
        return _nothing("No factor stands out from the noise in these windows." * done)
    chosen = story.show(visit, settings, history, done)
    dataset, count = settings.source.dataset, len(history.names)
    title = f"{_TITLE}: {count} {'in all' if done else 'so far'}"
    set_props("tracks-title", {"children": title})
    set_props("tracks-found", {"hidden": False})
    set_props("tracks-card", export_marks(settings, settings.about))
    figure = tracks_figure(history, settings.span, market.crises(dataset, settings.span), chosen)
    # The timeline above has said what is wrong with the panel itself.
    doubts = history.warnings[len(progress.run.panel_doubts) :]
    return (
        with_period(figure, dataset.returns.index, period_rows(visit)),
        notices(in_page_words(doubts)),
    )


def _nothing(reason: str) -> tuple[Any, list[html.P]]:
    set_props("tracks-title", {"children": _TITLE})
    for part in ("tracks-found", "tracks-story"):
        set_props(part, {"hidden": True})
    return no_update, notices([reason] if reason else [], "plain")


clientside_callback(
    ClientsideFunction("factorscope", "bands"),
    Output("tracks", "figure"),
    Input("tracks-figure", "data"),
    Input("timeline", "relayoutData"),
)
clientside_callback(
    ClientsideFunction("factorscope", "named"), Input("tracks", "clickAnnotationData")
)
SELECTION_BAR.follow("tracks")


@callback(Input("tracks", "clickData"), SETTINGS.state)
def pick(clicked: Any, values: Any) -> None:
    visit = visit_of(values)
    match clicked:
        case {"points": [{"customdata": str(track)}, *_]}:
            SETTINGS.set(track=track)
        case {"points": [{"customdata": [str(track), int(number)]}, *_]}:
            settings = read_settings(visit)
            told = _history(visit, settings)[0].story()
            if number in told.index:
                period = story.period_of(
                    settings, told.loc[number, "row"], told.loc[number, "rows"]
                )
                SETTINGS.set(track=track, **period)
        case _:
            return
    # Dash passes on no click that equals the last.
    set_props("tracks", {"clickData": None})


for _act in ("cancel", "resume"):

    @callback(Input(f"rolling-{_act}", "n_clicks"), State("visit", "data"))
    def with_the_curves(_: int, page: Any, act: str = _act) -> None:
        visit = visit_of({"visit": page})
        getattr(visit.jobs, act)(BAR.kind, visit.tab)
        BANDS.again()


def _history(visit: Visit, settings: RollingSettings, name: str = "") -> tuple[FactorHistory, str]:
    progress, name = BAR.results(visit, settings.tracks_key, settings.tracks_run, name)
    return progress.run.history(progress.rows), name


for _table in _FILES:

    @downloads(f"tracks-{_table}", SETTINGS)
    def table_file(visit: Visit, table: str = _table) -> File:
        settings = read_settings(visit)
        history, name = _history(visit, settings, f"factor-{table}")
        return File(settings.file_name(name), history_csv(history, table))
