"""The spectrum of the selected period, which a click or a drag on the timeline sets."""

from dataclasses import replace
from typing import Any

from dash import Output, dcc, html

from factorscope.app._components import (
    SELECTION,
    Gate,
    callback,
    card,
    graph,
    notices,
    row,
    visit_of,
)
from factorscope.app._figures import BLANK, frame_for, spectrum_figure
from factorscope.app._pages.rolling.settings import SETTINGS
from factorscope.app._services import MAX_FACTORS, Visit, read_sample
from factorscope.app._wording import fit_sentence, fit_title
from factorscope.core._base import InputError
from factorscope.core._estimators import FIRST_CAP

MOMENT = Gate("rolling-moment", SETTINGS, (*SELECTION, "p", "max_factors"))


def layout(visit: Visit) -> html.Section:
    links = row(
        dcc.Link("Its factors", visit.link("/factors"), id="moment-factors", className="button"),
        dcc.Link("Open in the explorer", "", id="moment-link", className="button primary"),
        kind="row close",
    )
    return card(
        None,
        row(html.H2("The selected period", id="moment-title"), links, kind="row apart"),
        graph("moment"),
        html.Div(id="moment-text", className="caption"),
        gate=MOMENT,
        kind="moment",
    )


@callback(
    Output("moment-title", "children"),
    Output("moment-link", "href"),
    Output("moment", "figure"),
    Output("moment-text", "children"),
    MOMENT.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    cap, p = (
        visit.whole(name, usual, 0, MAX_FACTORS)
        for name, usual in (("max_factors", FIRST_CAP), ("p", -1))
    )
    try:
        sample = read_sample(visit)
        window = sample.window
        own = None if p < 0 else window.components.most_factors(p)
        result = window.fit(None if cap == FIRST_CAP else cap, p=own)
    except InputError as error:
        return "The selected period", visit.link("/"), BLANK, notices([str(error)])
    # Near N = T the eigenvalues pile up at zero, and on a plain axis one bar flattens the rest.
    frame = frame_for(window.components, log_x=0.5 < result.n_series / result.n_obs < 2)
    shown = window.overlay(result.p, result.b)
    # No slider moves this picture, so its axis can end where its marks do.
    frame = replace(frame, largest=1.5 * max(shown.eigenvalues[0], shown.law.high[0]), bins=40)
    figure = spectrum_figure(shown, frame)
    if frame.log_x:
        figure["layout"]["legend"] |= {"x": 0, "xanchor": "left", "y": 0.92}
    text = f"{fit_title(result)}. {fit_sentence(result)} {' '.join(window.notes)}"
    capped = {} if cap == FIRST_CAP else {"max_factors": cap}
    link = visit.link("/", **sample.selection.link(), **capped)
    return f"The selected period, {window.span}", link, figure, [html.P(text)]
