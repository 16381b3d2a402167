"""One simulated panel with known truth, and each estimator's answer."""

from dataclasses import asdict
from typing import Any

from dash import Input, Output, dcc, html

from factorscope.app._components import (
    Gate,
    button,
    callback,
    caption,
    card,
    clientside_callback,
    dropdown,
    explained,
    graph,
    python_lines,
    row,
    slider,
    stat,
    term,
    visit_of,
)
from factorscope.app._export import script
from factorscope.app._figures import Figure, frame_for, spectrum_figure
from factorscope.app._pages.lab.settings import DRAW, POOLINGS, SETTINGS
from factorscope.app._services import Sample, Source, Visit, draws
from factorscope.app._wording import METHOD_NAMES, signed
from factorscope.core._estimators import count_methods
from factorscope.core._panels import Selection
from factorscope.core._runs import Design, estimate
from factorscope.core._simulation import NOISES

SPECTRUM = Gate("draw", SETTINGS, draws.SETTINGS)
ANSWERS = Gate("answers", SETTINGS, draws.SETTINGS, wait=150)
# Each slider's label, and what it does.
_SLIDERS = {
    "n_series": ("Series, N", "Such as stocks"),
    "n_obs": ("Rows, T", "Such as days"),
    "p": ("True factors, p", "Causes that move many series"),
    "decay": ("Fading", "A factor's size over the last one's"),
    "n_weak": ("Weak factors", "How many of the p are weak"),
    "weak_std": ("Their size", "A full factor's is 1"),
    "inverse_snr": ("Noise level", "Its variance over the factors'"),
    "rho": ("Memory, ρ", "Noise kept from the row before"),
    "beta": ("Shared noise, β", "Weight of the neighbours' noise"),
    "neighbours": ("Neighbours, J", "Series that share it, each side"),
}
_PRESETS: dict[str, dict[str, Any]] = {
    "Easy": {},
    "Weak factors": {"n_weak": 3, "weak_std": 0.15},
    "Small and noisy": {"n_series": 50, "n_obs": 50, "inverse_snr": 3, "rho": 0, "neighbours": 5},
    "Like a market": {"noise": "market", "rho": 0, "p": 5, "decay": 0.7, "inverse_snr": 0.3},
    "Shared noise": {"beta": 0.5},
}


def layout(design: Design) -> html.Div:
    tones = {"p": "factor", "rho": "law"}
    spans = draws.RANGES | {"n_weak": (0, max(design.p, 1), 1)}
    sliders = [
        slider(DRAW[name], label, getattr(design, name), spans[name], hint, tones.get(name, ""))
        for name, (label, hint) in _SLIDERS.items()
    ]
    kinds = {name: kind.label for name, kind in NOISES.items()}
    presets = [button(name, sets=asdict(draws.FIRST) | own) for name, own in _PRESETS.items()]
    link = dcc.Link("Open in the explorer", href="", id="draw-link", className="button")
    plot = card(
        None,
        ANSWERS.region(id="answers", kind="stats"),
        graph("draw-spectrum"),
        caption(id="draw-about"),
        row(
            row(*presets),
            row(button("Draw again", id="draw-again", primary=True), link),
            kind="row apart",
        ),
        python_lines("draw-code"),
        gate=SPECTRUM,
        kind="instant",
    )
    noise = dropdown(DRAW["noise"], "Kind of noise", design.noise, kinds)
    pooling = dropdown(DRAW["pooling"], "Shared noise is", design.pooling, POOLINGS)
    controls = card(None, *sliders, noise, pooling, kind="controls dials")
    return row(plot, controls, kind="stage lab")


clientside_callback(
    """(p, weak) => [
        Math.max(p, 1),
        {0: "0", [p]: String(p)},
        p === 0,
        weak > p ? p : window.dash_clientside.no_update,
    ]""",
    *(Output(DRAW["n_weak"], name) for name in ("max", "marks", "disabled", "value")),
    Input(DRAW["p"], "value"),
    Input(DRAW["n_weak"], "value"),
)


def _source(visit: Visit) -> tuple[Design, Source]:
    design, seed = draws.read_draw(visit)
    return design, visit.library.open(draws.draw_id(design, seed))


@callback(Output("draw-spectrum", "figure"), Output("draw-about", "children"), SPECTRUM.input)
def spectrum(asked: Any) -> tuple[Figure, list[Any]]:
    design, source = _source(visit_of(asked))
    window = Sample(source, Selection()).window
    shown = window.overlay(window.components.most_factors(design.p), abs(design.rho))
    about = (
        "Above, each method's count of the factors in this panel. The bars are the eigenvalues "
        "left once the true factors are removed. The FRV law is what noise with this memory "
        f"leaves, and Marchenko–Pastur without it. The noise is {NOISES[design.noise].meaning}."
    )
    return spectrum_figure(shown, frame_for(window.components)), explained(about)


@callback(
    Output("answers", "children"),
    Output("draw-link", "href"),
    Output("draw-code", "children"),
    ANSWERS.input,
)
def answers(asked: Any) -> tuple[list[html.Div], str, str]:
    visit = visit_of(asked)
    design, source = _source(visit)
    code = script(
        source.origin,
        ["count_factors"],
        f"counts = {{name: count_factors(returns, name) for name in {list(METHOD_NAMES)}}}",
        "print(counts)",
    )
    return _counts(design, source), visit.link("/", data=source.id, rows=design.n_obs), code


@callback(Input("draw-again", "n_clicks"), SETTINGS.state)
def again(_: int, values: Any) -> None:
    SETTINGS.set(seed=draws.next_seed(visit_of(values)))


def _counts(design: Design, source: Source) -> list[html.Div]:
    found = estimate(Sample(source, Selection()).selected.returns, 20)
    stats = [stat("Truth", design.p, f"memory {signed(design.rho)}")]
    extras = {"sd": f"b̂ = {found['b']:.2f}", "edge": f"memory {signed(found['edge_lag1'])}"}
    extras["robust"] = "" if found["robust_independent"] else "shared noise"
    for name, method in count_methods().items():
        right = found[name] == design.p
        label = term(method.label, method.label.removesuffix(" analysis"))
        count = f"{found[name]} {'✓' if right else '✗'}"
        stats.append(stat(label, count, extras.get(name, ""), "factor" if right else "wrong"))
    return stats
