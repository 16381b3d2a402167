"""How the fit was found: the divergence at every p and b, and the largest eigenvalues."""

from typing import Any

from dash import Input, Output, html

from factorscope.app._components import (
    callback,
    caption,
    clientside_callback,
    graph,
    ink,
    question,
    row,
    visit_of,
)
from factorscope.app._figures import scree_figure, surface_figure
from factorscope.app._pages.explorer.settings import panel_gate, read_point, read_settings

GATE = panel_gate("search")


def layout() -> html.Details:
    hint = "The distance at every p and b"
    return question("How was the fit found?", row(id="search", kind="pair"), gate=GATE, hint=hint)


@callback(Output("search", "children"), GATE.input)
def _draw(asked: Any) -> list[html.Div]:
    visit = visit_of(asked)
    result = read_settings(visit).fit
    valley = caption(
        "Yellow is close. The ",
        ink("best fit", "law"),
        " is the lowest point once each factor is charged a little, or else noise would pick p "
        "along the flat valley. Click anywhere to move ",
        ink("the sliders", "factor"),
        " there.",
    )
    slope = caption(
        "Before anything is removed. ", ink("Factors", "factor"), " stand above the slope."
    )
    return [
        html.Div(
            [graph("surface", "clickable", surface_figure(result, read_point(visit))), valley]
        ),
        html.Div([graph("scree", figure=scree_figure(result.eigenvalues, result.p)), slope]),
    ]


clientside_callback(
    "(at) => { if (at) factorscope.set({ p: at.points[0].y, b: at.points[0].x }) }",
    Input("surface", "clickData"),
)
