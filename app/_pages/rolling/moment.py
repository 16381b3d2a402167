"""The one window of a rolling run that was clicked."""

import numpy as np
import pandas as pd
from dash import html

from factorscope.app._components import card, graph, notices, row
from factorscope.app._figures import BLANK, frame_for, spectrum_figure
from factorscope.app._pages.rolling.settings import Settings, read_settings
from factorscope.app._services import Cut, Reply, Visit, window_of
from factorscope.app._wording import fit_sentence, fit_title
from factorscope.core._base import InputError, row_label


def layout() -> html.Section:
    link = html.A("Open in the explorer", id="moment-link", className="button primary")
    return card(
        None,
        row(html.H2(id="moment-title"), link, kind="row apart"),
        graph("moment", "low"),
        html.Div(id="moment-text", className="caption"),
        view="moment",
    )


def chosen_end(visit: Visit, settings: Settings, setting: str = "at") -> int:
    """Which of the windows ends nearest to the chosen date or row. By default, the last."""
    ends, text = settings.ends, visit.text(setting)
    if not text:
        return len(ends) - 1
    try:
        place = pd.Timestamp(text) if isinstance(ends, pd.DatetimeIndex) else float(text)
        return int(np.argmin(np.abs((ends - place).to_numpy())))
    except (ValueError, TypeError, OverflowError):
        return len(ends) - 1


def pick(visit: Visit) -> Reply:
    settings = read_settings(visit)
    return Reply(state={"at": row_label(settings.ends[chosen_end(visit, settings, "x")])})


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    place = chosen_end(visit, settings)
    first = settings.period.first + place * settings.step
    end = row_label(settings.ends[place])
    try:
        window = window_of(settings.source, Cut(first, first + settings.window - 1))
        result = window.fit(settings.cap)
    except InputError as error:
        figure, text = BLANK, notices([str(error)])
    else:
        shown = window.overlay(result.p, result.b)
        figure = spectrum_figure(shown, frame_for(window.components))
        text = [html.P(f"{fit_title(result)}. {fit_sentence(result)} {' '.join(window.notes)}")]
    link = visit.link("/", end=end, rows=settings.window, max_factors=settings.cap)
    return Reply(
        {
            "moment-title": {"children": f"The window that ends at {end}"},
            "moment-link": {"href": link},
            "moment": {"figure": figure},
            "moment-text": {"children": text},
        }
    )
