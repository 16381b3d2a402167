"""What b̂ is made of."""

from typing import Any

from dash import Output, html

from factorscope.app._components import (
    callback,
    caption,
    explained,
    graph,
    ink,
    question,
    row,
    visit_of,
)
from factorscope.app._figures import SURROGATES, lags_figure, surrogates_figure
from factorscope.app._pages.explorer.settings import panel_gate, read_settings

GATE = panel_gate("explain")


def layout() -> html.Details:
    parts = html.P(id="verdict", className="verdict"), row(id="explain", kind="pair")
    return question("What is b̂?", *parts, gate=GATE, hint="Memory, or shared volatility")


@callback(Output("verdict", "children"), Output("explain", "children"), GATE.input)
def _draw(asked: Any) -> tuple[list[Any], list[html.Div]]:
    chosen = read_settings(visit_of(asked))
    found = chosen.window.explanation(chosen.cap)
    memory = caption(
        "If b̂ were memory, the ",
        ink("measured autocorrelation", "measured"),
        " would follow ",
        ink("b̂, b̂², b̂³…", "law"),
    )
    model = "" if chosen.noise == "ar1" else "Under the AR(1) model, "
    return explained(model + found.verdict), [
        html.Div([graph("lags", "low", lags_figure(found)), memory]),
        html.Div([graph("surrogates", "low", surrogates_figure(found)), caption(SURROGATES)]),
    ]
