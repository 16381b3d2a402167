"""The one window of a rolling run that was clicked."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from dash import Input, Output, dcc, html

from factorscope.app._components import Gate, callback, card, graph, notices, row, visit_of
from factorscope.app._figures import BLANK, frame_for, spectrum_figure
from factorscope.app._pages.rolling.settings import RUN, SETTINGS, Plan, read_settings, stamp
from factorscope.app._services import Cut, window_of
from factorscope.app._wording import fit_sentence, fit_title
from factorscope.core._base import InputError

MOMENT = Gate("rolling-moment", SETTINGS, (*RUN, "at"))


def layout() -> html.Section:
    link = dcc.Link("Open in the explorer", "", id="moment-link", className="button primary")
    return card(
        None,
        row(html.H2("One window", id="moment-title"), link, kind="row apart"),
        graph("moment"),
        html.Div(id="moment-text", className="caption"),
        gate=MOMENT,
        kind="moment",
    )


def nearest_end(ends: pd.Index, text: str) -> int:
    """Which of the windows ends nearest to this date or row. By default, the last."""
    if not text:
        return len(ends) - 1
    try:
        place = pd.Timestamp(text) if isinstance(ends, pd.DatetimeIndex) else float(text)
        return int(np.argmin(np.abs((ends - place).to_numpy())))
    except (ValueError, TypeError, OverflowError):
        return len(ends) - 1


@callback(Input("timeline", "clickData"), SETTINGS.state)
def pick(clicked: Any, values: Any) -> None:
    ends = read_settings(visit_of(values)).ends
    match clicked:
        case {"points": [{"x": x}, *_]}:
            SETTINGS.set(at=stamp(ends, nearest_end(ends, str(x))))


@callback(
    Output("moment-title", "children"),
    Output("moment-link", "href"),
    Output("moment", "figure"),
    Output("moment-text", "children"),
    MOMENT.input,
)
def draw(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    settings = read_settings(visit)
    place = nearest_end(settings.ends, visit.text("at"))
    first = settings.period.first + place * settings.step
    end = stamp(settings.source.returns.index, first + settings.window - 1)
    link = visit.link("/", end=end, rows=settings.window, max_factors=settings.cap)
    return f"The window that ends at {end}", link, *_spectrum(settings, first)


def _spectrum(settings: Plan, first: int) -> tuple[Any, list[html.P]]:
    try:
        window = window_of(settings.source, Cut(first, first + settings.window - 1))
        result = window.fit(settings.cap)
    except InputError as error:
        return BLANK, notices([str(error)])
    # Near N = T the eigenvalues pile up at zero, and on a plain axis one bar flattens the rest.
    frame = frame_for(window.components, log_x=0.5 < result.n_series / result.n_obs < 2)
    shown = window.overlay(result.p, result.b)
    # No slider moves this picture, so its axis can end where its marks do.
    frame = replace(frame, largest=1.5 * max(shown.eigenvalues[0], shown.law.high[0]), bins=40)
    figure = spectrum_figure(shown, frame)
    if frame.log_x:
        figure["layout"]["legend"] |= {"x": 0, "xanchor": "left", "y": 0.92}
    text = f"{fit_title(result)}. {fit_sentence(result)} {' '.join(window.notes)}"
    return figure, [html.P(text)]
