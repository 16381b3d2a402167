"""The noise models, compared."""

from typing import Any

from dash import Output, html, no_update

from factorscope.app._components import (
    JobBar,
    button,
    callback,
    caption,
    explained,
    question,
    switch,
    table,
    visit_of,
)
from factorscope.app._pages.explorer.settings import CONTROLS, panel_gate, read_settings
from factorscope.app._services import Visit
from factorscope.core._laws import noise_models
from factorscope.core._runs import ComparisonRun

GATE = panel_gate("models", "compare")
BAR = JobBar("models", "models", GATE)


def layout(visit: Visit) -> html.Details:
    compare = visit.switch("compare")
    return question(
        "Would richer noise fit better?",
        switch(CONTROLS["compare"], "Fit every model to this window", compare),
        BAR.layout(hidden=True),
        html.Div(id="models"),
        gate=GATE,
        hint=f"{len(noise_models())} models of what is left",
        open=compare,
    )


@callback(Output("models", "children"), GATE.input)
def _draw(asked: Any) -> Any:
    visit = visit_of(asked)
    chosen, fits = read_settings(visit), {}
    if visit.switch("compare"):
        rows, cap = chosen.window.rows, chosen.cap
        key = chosen.key_without("noise", "log_x", "log_y")
        progress = visit.jobs.follow(BAR.kind, key, visit.tab, lambda: ComparisonRun(rows, cap))
        if not BAR.show(visit, progress):
            return no_update
        fits = progress.run.table(progress.rows).to_dict("index")
    else:
        BAR.hide()
    names = dict.fromkeys([*fits, *noise_models()])
    numbers = ["p̂", "b̂", "Other", "Divergence", "Score"] if fits else []
    lines = [_line(name, fits, name == chosen.noise) for name in names]
    score = caption(
        "The score is the divergence plus the charge for the factors, and lower is closer. "
        "A second parameter is not charged for, so a small gain proves nothing."
    )
    return [
        table(["Model", *map(explained, numbers), "In the plot"], lines, "models"),
        *[score] * bool(fits),
    ]


def _line(name: str, fits: dict[Any, Any], shown: bool) -> list[Any]:
    model, cells = noise_models()[name], [""] * 5 if fits else []
    if found := fits.get(name):
        other = f"{found['parameter']} = {found['value']:g}" if found["parameter"] else ""
        cells = [found["p"], f"{found['b']:.2f}", other]
        cells += [f"{found['divergence']:.5f}", f"{found['score']:.5f}"]
    # What a model cannot tell apart matters once it is the one in use.
    about = [
        html.Strong(model.label),
        *explained(f" {model.description}"),
        *[html.Small(model.caveat)] * shown,
    ]
    use = button("Shown" if shown else "Show", sets={"noise": name}, disabled=shown)
    return [about, *cells, use]
