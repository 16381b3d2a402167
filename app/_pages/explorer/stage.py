"""The explorer's first screen: the answer, the histogram and its controls.

p and b are drawn in the browser, from the scene. N/T and the date ask for one frame at a time,
and for the new window's scene on release.
"""

from typing import Any

import pandas as pd
from dash import ClientsideFunction, Input, Output, State, dcc, html, set_props

from factorscope.app._components import (
    Gate,
    button,
    callback,
    caption,
    card,
    clientside_callback,
    dropdown,
    entry,
    ink,
    notices,
    row,
    segments,
    slider,
    slider_marks,
    stat,
    visit_of,
)
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.how_many import check_line
from factorscope.app._pages.explorer.pictures import About, Answer, answer_for, frame_at
from factorscope.app._pages.explorer.settings import (
    B_MAX,
    CONTROLS,
    SCALES,
    SCENE,
    SETTINGS,
    Chosen,
    read_point,
    read_settings,
)
from factorscope.app._services import Visit, make_way
from factorscope.app._wording import exact_label
from factorscope.core._base import InputError
from factorscope.core._laws import noise_models
from factorscope.core._panels import MIN_ROWS

FRAME = Gate("explorer-frame", SETTINGS, ("c", "row"), drawn=True)
_B_SPAN = (0, B_MAX, 0.01)
_ABOUT = ("slider-c-hint", "slider-row-hint", "window-notes")


def layout(visit: Visit, chosen: Chosen) -> list[Any]:
    answer = _answer(visit, chosen)
    heading = SCENE.region(
        html.H1(answer.title, id="fit-title"),
        html.P(answer.sentence, id="fit-sentence", className="lead"),
        check_line(),
        kind="heading",
    )
    law = ["Divergence from ", ink("the FRV law", "law"), html.Span(id="law-parameter")]
    readings = row(
        stat(law, html.Span(id="divergence-law")),
        stat(["from ", ink("Marchenko–Pastur", "mp")], html.Span(id="divergence-mp")),
        caption("0 is a perfect match. Dotted lines mark each law's edges."),
        kind="stats",
    )
    named: dict[str, Any] = {"role": "img", "aria-label": "Histogram of the residual eigenvalues"}
    plot = card(
        None,
        html.Div(id="spectrum", className="plot main", **named),
        readings,
        html.Div(notices(answer.doubts), id="fit-warnings"),
        html.Div(notices(answer.about.notes, "plain"), id="window-notes"),
        gate=FRAME,
        kind="instant",
    )
    return [
        SETTINGS.layout(**_place(chosen), fitted_noise=chosen.noise),
        dcc.Store("explorer-scene", data=answer.scene),
        dcc.Store("explorer-frame"),
        heading,
        row(plot, _controls(visit, chosen, answer), kind="stage"),
    ]


def _controls(visit: Visit, chosen: Chosen, answer: Answer) -> html.Section:
    index, c, about = chosen.source.returns.index, chosen.c, answer.about
    p, b = read_point(visit, answer.p, answer.b)
    if p > answer.cap:
        visit.problems.append(f"This window and the cap allow at most p = {answer.cap}.")
    top, p_marks, b_marks, best = _at_best(answer)
    # The first row that leaves a window worth drawing.
    earliest = min(max(MIN_ROWS, min(60, len(index) // 2)), chosen.cut.last + 1)
    dates = _end_marks(index, earliest)
    ends = (earliest, len(index), 1)
    models = {name: model.label for name, model in noise_models().items()}
    cap = "" if chosen.wanted_cap is None else chosen.wanted_cap
    scales = [
        segments(CONTROLS[name], label, "log" if log else "linear", SCALES)
        for name, label, log in (
            ("xscale", "λ axis", chosen.log_x),
            ("yscale", "Density axis", chosen.log_y),
        )
    ]
    return card(
        None,
        slider(
            "slider-p",
            "Factors removed, p",
            min(p, answer.cap),
            (0, top, 1),
            tone="factor",
            marks=p_marks,
        ),
        slider("slider-b", "AR(1) coefficient, b", b, _B_SPAN, tone="law", marks=b_marks),
        button(best, primary=True, id="best-fit"),
        slider("slider-c", "Series per row, N/T", c, (min(0.05, c), max(3, c), 0.01), about.size),
        slider(
            "slider-row",
            "Window ends",
            chosen.cut.last + 1,
            ends,
            about.span,
            typed=False,
            marks=dates,
        ),
        row(
            dropdown(CONTROLS["noise"], "Noise model", chosen.noise, models),
            entry(CONTROLS["max_factors"], "Cap on p", cap, "auto", "short"),
            kind="row tight",
        ),
        row(*scales, kind="row tight"),
        kind="controls",
    )


clientside_callback(
    ClientsideFunction("factorscope", "explore"),
    *(Input(CONTROLS[name], "value") for name in ("p", "b")),
    Input("explorer-scene", "data"),
    Input("explorer-frame", "data"),
    SETTINGS.opened,
)
clientside_callback(
    "(_, scene) => { factorscope.set(JSON.parse(scene)?.best ?? {}) }",
    Input("best-fit", "n_clicks"),
    State("explorer-scene", "data"),
)


# The pictures are no Outputs, because Dash would hold back the drawing while the next is asked.
@callback(*(Output(id, "children") for id in _ABOUT), FRAME.input)
def _frame(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    make_way()
    view, about = frame_at(read_settings(visit), *read_point(visit))
    set_props("explorer-frame", {"data": view})
    return about.size, about.span, notices(about.notes, "plain")


@callback(
    *(Output(f"fit-{part}", "children") for part in ("title", "sentence", "warnings")),
    Output("slider-p", "max"),
    Output("slider-p", "marks"),
    Output("slider-b", "marks"),
    Output("best-fit", "children"),
    SCENE.input,
)
def _scene(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    chosen = read_settings(visit)
    answer = _answer(visit, chosen)
    SETTINGS.set(**_place(chosen))
    # Another noise model has another best point, and the old one would only mislead.
    if visit.text("fitted_noise") != chosen.noise:
        SETTINGS.set(p=answer.p, b=answer.b, fitted_noise=chosen.noise)
    elif read_point(visit)[0] > answer.cap:
        SETTINGS.set(p=answer.cap)
    set_props("explorer-scene", {"data": answer.scene})
    return answer.title, answer.sentence, notices(answer.doubts), *_at_best(answer)


def _answer(visit: Visit, chosen: Chosen) -> Answer:
    try:
        return answer_for(chosen, finished_bootstrap(visit, chosen))
    except InputError as error:
        # Such a window still needs the sliders that lead to one that can be fitted.
        return Answer(About("", "", ()), "This window cannot be fitted", str(error))


def _at_best(answer: Answer) -> tuple[int, Any, Any, str]:
    """The end of p's slider, both sliders' marks, and the button's words."""
    top = max(answer.cap, 1)
    marks = slider_marks((0, top, 1), answer.p), slider_marks(_B_SPAN, answer.b)
    return top, *marks, f"Best fit: p = {answer.p}, b = {answer.b:.2f}"


def _end_marks(index: pd.Index, earliest: int) -> dict[int, str]:
    """The date slider's range, in the coarsest unit that tells its ends apart."""
    ends = {end: index[end - 1] for end in (earliest, len(index))}
    if not isinstance(index, pd.DatetimeIndex):
        return {end: str(label) for end, label in ends.items()}
    days = (index[-1] - index[earliest - 1]).days
    unit = "%Y" if days > 1000 else "%b %y" if days > 90 else "%d %b" if days else "%H:%M"
    return {end: label.strftime(unit) for end, label in ends.items()}


def _place(chosen: Chosen) -> dict[str, Any]:
    """The window as the link holds it."""
    end = exact_label(chosen.source.returns.index, chosen.cut.last)
    return {"end": end, "rows": chosen.exact_rows}
