"""The explorer's first screen: the answer, the histogram and its controls.

p and b are drawn in the browser, from the scene. N/T and the date ask for one frame at a time,
and for the new window's scene on release. They move the period in the bar, and follow it in turn.
"""

from contextlib import suppress
from typing import Any

import pandas as pd
from dash import ClientsideFunction, Input, Output, State, dcc, html, set_props

from factorscope.app._components import (
    button,
    callback,
    caption,
    card,
    clientside_callback,
    entry,
    explained,
    ink,
    notices,
    period_settings,
    read_p,
    row,
    segments,
    slider,
    slider_marks,
    stat,
    visit_of,
)
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.how_many import check_lines
from factorscope.app._pages.explorer.pictures import About, Answer, answer_for, frame_at
from factorscope.app._pages.explorer.settings import (
    B_MAX,
    CONTROLS,
    FRAME,
    SCALES,
    SCENE,
    SELECTION_BAR,
    SETTINGS,
    FitSettings,
    own_p,
    read_point,
    read_settings,
    settings_for,
    slid_selection,
    sliders_place,
)
from factorscope.app._services import (
    C_RANGE,
    Visit,
    at_ratio,
    ratio_range,
    read_selection,
)
from factorscope.app._wording import SPECTRUM
from factorscope.core._base import InputError
from factorscope.core._estimators import FIRST_CAP
from factorscope.core._laws import noise_models
from factorscope.core._panels import MIN_ROWS

_B_SPAN = (0, B_MAX, 0.01)
_ABOUT = ("slider-c-hint", "slider-row-hint", "window-notes")


def layout(visit: Visit) -> list[Any]:
    chosen, answer = settings_for(visit, read_selection(visit)), _answer(visit)
    p, b = read_point(visit, answer.p, answer.b)
    if p > answer.cap:
        visit.problems.append(f"This window and the cap allow at most p = {answer.cap}.")
    p, sliders = min(p, answer.cap), _period_sliders(visit)
    title, note = answer.titles[p if len(answer.titles) > 1 else 0]
    count = [html.Span(title, id="count"), html.Span(note, id="count-note", className="count-note")]
    heading = SCENE.region(
        html.H1(count, id="fit-title"),
        dcc.Link("New here? Start from prices", href=visit.link("/learn"), className="newcomer"),
        check_lines(),
        kind="heading",
    )
    law = ["Divergence from ", ink("the FRV law", "law"), html.Span(id="law-parameter")]
    readings = row(
        stat(law, html.Span(id="divergence-law")),
        stat(["from ", ink("Marchenko–Pastur", "mp")], html.Span(id="divergence-mp")),
        caption(SPECTRUM),
        kind="stats",
    )
    named: dict[str, Any] = {
        "role": "figure",
        "aria-label": "Histogram of the residual eigenvalues",
    }
    plot = card(
        None,
        html.Div(id="spectrum", className="plot main", **named),
        readings,
        html.P(explained(answer.sentence), id="fit-sentence"),
        html.Div(notices(answer.doubts), id="fit-warnings"),
        html.Div(notices(answer.about.notes, "plain"), id="window-notes"),
        gate=FRAME,
        kind="instant",
    )
    # The explorer's own links hold b too. A p that comes without it is the user's, even at p̂.
    best = None if read_p(visit) == answer.p and not visit.text("b") else answer.p
    stored: dict[str, Any] = {"p": p, "best_p": best, "usual_p": best if answer.usual else None}
    stored |= {"placed": [sliders[name]["value"] for name in ("c", "row")]}
    return [
        *SELECTION_BAR.layout(visit, **stored, fitted_noise=chosen.noise),
        dcc.Store("explorer-scene", data=answer.scene),
        dcc.Store("explorer-frame"),
        heading,
        row(plot, _controls(chosen, answer, p, b, sliders), kind="stage"),
    ]


def _controls(
    chosen: FitSettings, answer: Answer, p: int, b: float, sliders: dict[str, dict[str, Any]]
) -> html.Section:
    top, p_marks, b_marks, best = _at_best(answer)
    period = [
        slider(
            CONTROLS[name],
            label,
            sliders[name]["value"],
            (sliders[name]["min"], sliders[name]["max"], sliders[name]["step"]),
            hint,
            typed=name == "c",
            marks=sliders[name]["marks"],
        )
        for name, label, hint in (
            ("c", "Series per row, N/T", answer.about.size),
            ("row", "Window ends", answer.about.span),
        )
    ]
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
        slider("slider-p", "Factors removed, p", p, (0, top, 1), tone="factor", marks=p_marks),
        slider(
            "slider-b", "AR(1) coefficient, b", b, _B_SPAN, tone="law", marks=b_marks, drawn=True
        ),
        row(
            button(best, primary=True, id="best-fit"),
            entry(CONTROLS["max_factors"], "Cap on p", cap, "auto"),
            kind="row best",
        ),
        *period,
        row(*scales, kind="row tight"),
        kind="controls",
    )


clientside_callback(
    ClientsideFunction("factorscope", "explore"),
    *(Input(CONTROLS[name], "value") for name in ("p", "b")),
    Input("explorer-scene", "data"),
    Input("explorer-frame", "data"),
    SETTINGS.opened,
    *(State(f"explorer-{name}-answered", "data") for name in ("scene", "frame")),
    SETTINGS.state["best_p"],
)
clientside_callback(
    ClientsideFunction("factorscope", "bestFit"),
    Input("best-fit", "n_clicks"),
    State("explorer-scene", "data"),
)


# The pictures are no Outputs, because Dash would hold back the drawing while the next is asked.
@callback(*(Output(id, "children") for id in _ABOUT), FRAME.input)
def _frame(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    if slid := slid_selection(visit):
        SETTINGS.set(**period_settings(slid), placed=sliders_place(visit))
    view, about = frame_at(read_settings(visit), *read_point(visit))
    set_props("explorer-frame", {"data": view})
    return _told(about)


@callback(
    *(Output(f"fit-{part}", "children") for part in ("sentence", "warnings")),
    Output("slider-p", "max"),
    Output("slider-p", "marks"),
    Output("slider-b", "marks"),
    Output("best-fit", "children"),
    SCENE.input,
)
def _scene(asked: Any) -> tuple[Any, ...]:
    visit = visit_of(asked)
    answer, noise = _answer(visit), visit.choice("noise", "ar1", noise_models())
    if not slid_selection(visit):
        _follow_bar(visit, answer.about)
    # Another noise model has another best point, and the old one would only mislead.
    if visit.text("fitted_noise") != noise:
        SETTINGS.set(p=answer.p, b=answer.b, fitted_noise=noise)
    elif (own_p(visit) or 0) > answer.cap:
        SETTINGS.set(p=answer.cap)
    set_props("explorer-scene", {"data": answer.scene})
    if answer.scene == "null":
        for id, text in zip(("count", "count-note"), answer.titles[0], strict=True):
            set_props(id, {"children": text})
    return explained(answer.sentence), notices(answer.doubts), *_at_best(answer)


def _answer(visit: Visit) -> Answer:
    plain = settings_for(visit, read_selection(visit))
    # The user's own p may lie beyond the cap that p̂ needs.
    p = own_p(visit) or 0
    reach = p if p > FIRST_CAP and plain.wanted_cap is None else 0
    try:
        chosen = read_settings(visit)
        return answer_for(chosen, finished_bootstrap(visit, chosen), reach)
    except InputError as error:
        # Such a window still needs the controls that lead to one that can be fitted.
        titles = (("This selection cannot be fitted", ""),)
        return Answer(About("", "", ()), titles, str(error), cap=max(FIRST_CAP, reach))


def _period_sliders(visit: Visit) -> dict[str, dict[str, Any]]:
    """The properties that put N/T and the window's end where the bar's period has them."""
    selection, index = read_selection(visit), visit.source.returns.index
    c, lowest, step, stop, top = 1.0, 0.05, 0.01, len(index), 3.0
    with suppress(InputError):
        stop = max(selection.rows(index).stop, MIN_ROWS)
        c, lowest, step = ratio_range(visit.source, selection)
        # With few series, the shortest window comes first.
        top = min(top, round(len(selection.columns(visit.source.dataset)[0]) / MIN_ROWS, 1))
    high = max(top, c, min(2 * lowest, C_RANGE[1]))
    low = min(lowest, c, high / 2)
    # The first row that leaves a window worth drawing.
    earliest = min(max(MIN_ROWS, min(60, len(index) // 2)), stop)
    ends = {"value": stop, "min": earliest, "max": len(index), "step": 1}
    ratios = {"value": c, "min": low, "max": high, "step": step}
    return {
        "c": ratios | {"marks": slider_marks((low, high, step))},
        "row": ends | {"marks": _end_marks(index, earliest)},
    }


def _follow_bar(visit: Visit, about: About) -> None:
    """Move the sliders to the bar's period, unless they led there."""
    sliders, (c, stop) = _period_sliders(visit), sliders_place(visit)
    selection, ratio = read_selection(visit), sliders["c"]
    # Several values of c give one window, and a key must be able to step through them.
    with suppress(InputError):
        if (
            ratio["min"] <= c <= ratio["max"]
            and at_ratio(visit.source, selection, c, stop) == selection
        ):
            ratio["value"] = c
    place = [sliders[name]["value"] for name in ("c", "row")]
    for name, old in (("c", c), ("row", stop)):
        # An unchanged value is not sent, since the user may be moving it again.
        props = {k: v for k, v in sliders[name].items() if k != "value" or v != old}
        set_props(CONTROLS[name], props)
    if place != [c, stop]:
        SETTINGS.set(placed=place)
    for id, children in zip(_ABOUT, _told(about), strict=True):
        set_props(id, {"children": children})


def _told(about: About) -> tuple[Any, ...]:
    return about.size, about.span, notices(about.notes, "plain")


def _at_best(answer: Answer) -> tuple[int, Any, Any, str]:
    """The end of p's slider, both sliders' marks, and the button's words."""
    top = max(answer.cap, 1)
    if answer.scene == "null":
        return top, slider_marks((0, top, 1)), slider_marks(_B_SPAN), "Best fit"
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
