"""How good and how sure the fit is, from panels simulated under it."""

from typing import Any

from dash import Output, html, no_update

from factorscope.app._components import (
    JobBar,
    callback,
    caption,
    explained,
    graph,
    ink,
    notices,
    question,
    row,
    visit_of,
)
from factorscope.app._figures import frequency_figure, qq_figure
from factorscope.app._pages.explorer.settings import SCENE, FitSettings, panel_gate, read_settings
from factorscope.app._services import BOOTSTRAP_DRAWS, MEMO, Progress, Visit
from factorscope.app._wording import interval_sentence
from factorscope.core._runs import Bootstrap, BootstrapRun

GATE = panel_gate("bootstrap")
BAR = JobBar("bootstrap", "simulated panels", GATE)


def layout() -> html.Details:
    parts = html.Div(id="goodness"), BAR.layout(), row(id="certainty", kind="pair")
    hint = f"Against {BOOTSTRAP_DRAWS} panels simulated from it"
    return question("Does the law fit?", *parts, gate=GATE, hint=hint)


@callback(Output("goodness", "children"), Output("certainty", "children"), GATE.input)
def _draw(asked: Any) -> Any:
    visit = visit_of(asked)
    chosen = read_settings(visit)
    result, found = chosen.fit, None
    if chosen.noise == "ar1":
        progress = visit.jobs.follow(
            BAR.kind, chosen.fit_key, visit.tab, lambda: BootstrapRun(result, BOOTSTRAP_DRAWS)
        )
        BAR.show(visit, progress)
        found = _summary(progress) if progress.state == "done" else None
        if visit.text("seen") and not found:
            return no_update
        text = "Panels simulated from the fit show what chance alone would do."
    else:
        BAR.hide()
        text = "The bootstrap simulates AR(1) noise. Choose that model for its interval and test."
    shown = chosen.window.overlay(result.p, result.b, chosen.noise)
    on_line = caption(
        "Where the model is right, the eigenvalues lie on ", ink("the line", "law"), "."
    )
    plots = [
        html.Div([graph("qq", "low", qq_figure(shown, found.spectra if found else None)), on_line])
    ]
    if not found:
        return notices([explained(text)], "plain"), plots
    # The scene gains the band of the simulated spectra.
    SCENE.again()
    frequency = graph("frequency", "low", frequency_figure(found.p_frequency, result.p))
    plots.append(html.Div([frequency, caption(interval_sentence(found, result.p), id="interval")]))
    return notices([explained(found.verdict)], "good" if found.fits else "warning"), plots


def finished_bootstrap(visit: Visit, chosen: FitSettings) -> Bootstrap | None:
    progress = visit.jobs.peek(BAR.kind, chosen.fit_key) if chosen.noise == "ar1" else None
    return _summary(progress) if progress and progress.state == "done" else None


def _summary(progress: Progress[BootstrapRun]) -> Bootstrap:
    return MEMO.get(progress.run, lambda: progress.run.summary(progress.rows))
