"""How many factors hold up on days that the fit did not see."""

from typing import Any

from dash import Input, Output, State, html

from factorscope.app._components import (
    Gate,
    callback,
    caption,
    clientside_callback,
    graph,
    notices,
    question,
    row,
    table,
    visit_of,
)
from factorscope.app._figures import held_out_figure, with_slider_line
from factorscope.app._pages.explorer.pictures import assessment_for
from factorscope.app._pages.explorer.settings import (
    FIT,
    SETTINGS,
    panel_gate,
    read_point,
    read_settings,
)
from factorscope.app._services import MAX_FACTORS
from factorscope.app._wording import HELD_OUT, in_page_words
from factorscope.core._base import InputError
from factorscope.core._diagnostics import Assessment
from factorscope.core._estimators import count_methods

CHECK = Gate("explorer-check", SETTINGS, FIT, wait=400)
GATE = panel_gate("counts")


def check_line() -> html.Div:
    """For under the headline."""
    return CHECK.region(html.P("Checking on held-out days…", id="fit-check", className="check"))


def layout() -> html.Details:
    parts = html.P(id="findings", className="verdict"), row(id="counts", kind="stage")
    hint = "Every estimator, against days that it did not see"
    return question("How many factors?", *parts, gate=GATE, hint=hint, open=True, id="how-many")


@callback(Output("fit-check", "children"), CHECK.input)
def _check(asked: Any) -> list[Any]:
    visit = visit_of(asked)
    try:
        seen = assessment_for(read_settings(visit))
    except InputError:
        return []  # The headline says why.
    mark = html.Span(className="mark good" if seen.holds_up else "mark doubtful")
    return [mark, seen.headline, html.A("See the evidence", href="#how-many")]


@callback(Output("findings", "children"), Output("counts", "children"), GATE.input)
def _draw(asked: Any) -> tuple[str, list[html.Div]]:
    visit = visit_of(asked)
    seen = assessment_for(read_settings(visit))
    figure = with_slider_line(held_out_figure(seen), read_point(visit)[0])
    curve = graph("held-out", "deep clickable", figure)
    doubts = notices(in_page_words(seen.notes), "plain")
    return seen.findings, [
        row(curve, caption(HELD_OUT, " Click to move p."), *doubts, kind="stack close"),
        _table(seen),
    ]


def _table(seen: Assessment) -> html.Div:
    lines = []
    for name, found in seen.counts.to_dict("index").items():
        method = count_methods()[str(name)]
        label = html.Abbr(method.label + (", p̂" if name == "sd" else ""), title=method.meaning)
        count = f"{found['count']}{' (cap)' if found['at_cap'] else ''}"
        lost = found["gives_up"]
        lines.append([label, count, f"{lost:.1%}" if lost >= 0 else ""])
    return table(["Estimator", "Count", "R² given up"], lines, "counts")


clientside_callback(
    # The curve goes on past the cap, so a click there raises it.
    f"""(at, cap) => {{
        const p = Math.min(Math.round(at?.points[0].x), {MAX_FACTORS});
        if (at) factorscope.set(p > cap ? {{ p, max_factors: String(p) }} : {{ p }});
    }}""",
    Input("held-out", "clickData"),
    State("slider-p", "max"),
)
