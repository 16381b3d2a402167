"""One simulated panel with known truth, and each estimator's answer."""

from dataclasses import asdict

from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    graph,
    python_lines,
    row,
    slider,
    stat,
)
from factorscope.app._export import script
from factorscope.app._figures import frame_for, spectrum_figure
from factorscope.app._services import Cut, Reply, Source, Visit, draws, ids, window_of
from factorscope.app._wording import METHOD_NAMES, signed
from factorscope.core._runs import Design, estimate

CONTROLS = ids("lab", *draws.RANGES)
_LABELS = {
    "n_series": "Series, N",
    "n_obs": "Rows, T",
    "p": "True factors, p",
    "inverse_snr": "Noise, 1/SNR",
    "rho": "Memory, ρ",
    "beta": "Cross-correlation, β",
    "neighbours": "Its reach, J",
    "n_weak": "Weak factors",
    "weak_std": "Their deviation",
}
_PRESETS: dict[str, dict[str, float]] = {
    "Easy": {},
    "Weak factors": {"n_weak": 3, "weak_std": 0.15},
    "Small and noisy": {"n_series": 50, "n_obs": 50, "inverse_snr": 3, "rho": 0, "neighbours": 5},
    "Cross-correlated": {"beta": 0.5},
}


def layout(design: Design) -> html.Div:
    tones = {"p": "factor", "rho": "law"}
    sliders = [
        slider(CONTROLS[name], _LABELS[name], value, draws.RANGES[name], tone=tones.get(name, ""))
        for name, value in asdict(design).items()
    ]
    presets = [button(name, sets=asdict(draws.FIRST) | own) for name, own in _PRESETS.items()]
    link = html.A("Open in the explorer", id="draw-link", className="button")
    plot = card(
        None,
        graph("draw-spectrum"),
        caption("The residual spectrum after removing the true p, under the law at the true ρ."),
        row(id="answers", kind="stats spread answers", **{"data-view": "answers"}),
        row(
            row(*presets),
            row(button("Draw again", run="again", primary=True), link),
            kind="row apart",
        ),
        python_lines("draw-code"),
        view="draw",
        kind="instant",
    )
    return row(plot, card(None, *sliders, kind="controls dense"), kind="stage")


def _source(visit: Visit) -> tuple[Design, Source]:
    design, seed = draws.read_draw(visit)
    return design, visit.library.open(draws.draw_id(design, seed))


def spectrum(visit: Visit) -> Reply:
    design, source = _source(visit)
    window = window_of(source, Cut(0, design.n_obs - 1))
    shown = window.overlay(window.components.most_factors(design.p), abs(design.rho))
    return Reply(
        {"draw-spectrum": {"figure": spectrum_figure(shown, frame_for(window.components))}}
    )


def answers(visit: Visit) -> Reply:
    design, source = _source(visit)
    found = estimate(source.returns, 20)
    stats = [stat("Truth", design.p, f"ρ = {signed(design.rho)}")]
    extras = {"sd": f"b̂ = {found['b']:.2f}", "edge": f"lag-1 {signed(found['edge_lag1'])}"}
    for method, name in METHOD_NAMES.items():
        right = found[method] == design.p
        count = f"{found[method]} {'✓' if right else '✗'}"
        stats.append(stat(name, count, extras.get(method, ""), "factor" if right else "wrong"))
    code = script(
        source.origin,
        ["count_factors"],
        f"counts = {{name: count_factors(returns, name) for name in {list(METHOD_NAMES)}}}",
        "print(counts)",
    )
    return Reply(
        {
            "answers": {"children": stats},
            "draw-link": {"href": visit.link("/", data=source.id, rows=design.n_obs)},
            "draw-code": {"children": code},
        }
    )
