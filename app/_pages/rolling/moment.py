"""The spectrum of the selected period, which a click or a drag on the timeline sets."""

from dataclasses import replace
from typing import Any

from dash import Input, Output, ctx, dcc, html

from factorscope.app._components import (
    SELECTION,
    Gate,
    button,
    callback,
    caption,
    card,
    explained,
    graph,
    notices,
    period_rows,
    period_settings,
    read_p,
    row,
    visit_of,
)
from factorscope.app._figures import BLANK, frame_for, spectrum_figure
from factorscope.app._pages.rolling.settings import SETTINGS, read_settings
from factorscope.app._services import MAX_FACTORS, Visit, read_sample
from factorscope.app._wording import fit_sentence, fit_title, in_page_words
from factorscope.core._base import InputError
from factorscope.core._estimators import FIRST_CAP
from factorscope.core._panels import Selection

MOMENT = Gate("rolling-moment", SETTINGS, (*SELECTION, "p", "max_factors"))


def brief(visit: Visit) -> html.Div:
    """Beside the timeline, so that a click is answered on the first screen."""
    actions = row(
        button("‹", id="moment-earlier", title="An earlier window"),
        button("›", id="moment-later", title="A later window"),
        dcc.Link("Factors", visit.link("/factors"), id="moment-factors", className="button"),
        dcc.Link("Explorer", "", id="moment-link", className="button primary"),
        kind="row close",
    )
    how = caption("Click or drag on the curves for another.")
    text = html.P(id="moment-brief", role="status")
    return MOMENT.region(text, actions, how, kind="stack close chosen-period")


def layout() -> html.Section:
    return card(
        None,
        html.H2("The selected period", id="moment-title"),
        graph("moment"),
        html.Div(id="moment-text", className="caption"),
        gate=MOMENT,
        kind="moment",
    )


@callback(Input("moment-earlier", "n_clicks"), Input("moment-later", "n_clicks"), SETTINGS.state)
def move(_earlier: int, _later: int, values: Any) -> None:
    """Select a window about a sixth of its length further on, which the keyboard can do too."""
    visit = visit_of(values)
    settings, index = read_settings(visit), visit.source.returns.index
    ends, length = settings.ends, settings.window_rows
    place = round(((period_rows(visit) or ends)[-1] - ends[0]) / ends.step)
    stride = max(length // 6 // ends.step, 1) * (1 if ctx.triggered_id == "moment-later" else -1)
    last = ends[min(max(place + stride, 0), len(ends) - 1)]
    SETTINGS.set(**period_settings(Selection().over(index, range(last + 1 - length, last + 1))))


@callback(
    Output("moment-title", "children"),
    Output("moment-link", "href"),
    Output("moment", "figure"),
    Output("moment-text", "children"),
    Output("moment-brief", "children"),
    MOMENT.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    cap, p = visit.whole("max_factors", FIRST_CAP, 0, MAX_FACTORS), read_p(visit)
    try:
        sample = read_sample(visit)
        window = sample.window
        own = p and window.components.most_factors(p)
        result = window.fit(None if cap == FIRST_CAP else cap, p=own)
    except InputError as error:
        return "The selected period", visit.link("/"), BLANK, notices([str(error)]), ""
    # Near N = T the eigenvalues pile up at zero, and on a plain axis one bar flattens the rest.
    frame = frame_for(window.components, log_x=0.5 < result.n_series / result.n_obs < 2)
    shown = window.overlay(result.p, result.b)
    # No slider moves this picture, so its axis can end where its marks do.
    largest = 1.5 * max(shown.eigenvalues[0], shown.law.high[0])
    frame = replace(frame, largest=largest, bins=min(frame.bins, 40))
    figure = spectrum_figure(shown, frame)
    if frame.log_x:
        figure["layout"]["legend"] |= {"x": 0, "xanchor": "left", "y": 0.92}
    told = f"{fit_title(result)}. {fit_sentence(result)} "
    text = explained(told, html.Span(" ".join(in_page_words(window.notes))))
    capped = {} if cap == FIRST_CAP else {"max_factors": cap}
    link = visit.link("/", **sample.selection.link(), **capped)
    found = f"Shaded, {window.span}: {fit_title(result)}"
    return f"The selected period, {window.span}", link, figure, [html.P(text)], found
