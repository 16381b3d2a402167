"""The explorer's first screen: the histogram and its controls."""

from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    dropdown,
    entry,
    graph,
    ink,
    notices,
    row,
    segments,
    slider,
    stat,
)
from factorscope.app._figures import frame_for, spectrum_figure
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.settings import B_MAX, Settings, read_point, read_settings
from factorscope.app._services import MAX_FACTORS, Props, Reply, Visit, ids
from factorscope.core._base import row_label
from factorscope.core._laws import noise_models
from factorscope.core._panels import MIN_ROWS
from factorscope.core._spectra import Overlay

CONTROLS = ids("slider", "p", "b", "c", "row") | ids(
    "explorer", "noise", "max_factors", "xscale", "yscale"
)
_SCALES = {"linear": "Linear", "log": "Log"}


def layout(visit: Visit, settings: Settings, p: int, b: float) -> html.Div:
    count, c = len(settings.source.returns), settings.c
    scales = [
        segments(CONTROLS[name], label, visit.choice(name, "linear", _SCALES), _SCALES)
        for name, label in (("xscale", "λ axis"), ("yscale", "Density axis"))
    ]
    plot = card(
        None,
        graph("spectrum", "main"),
        row(_divergences(), html.P(id="misfit"), kind="row apart"),
        html.Div(id="window-notes"),
        view="spectrum",
        kind="instant",
    )
    # The first row that leaves a window worth drawing.
    earliest = min(max(MIN_ROWS, min(60, count // 2)), settings.cut.last + 1)
    models = {name: model.label for name, model in noise_models().items()}
    controls = card(
        None,
        slider("slider-p", "Factors removed, p", p, (0, max(settings.cap, 1), 1), tone="factor"),
        slider("slider-b", "AR(1) coefficient, b", b, (0, B_MAX, 0.01), tone="law"),
        button("Best fit", run="best", primary=True, id="best-fit"),
        slider("slider-c", "Series per row, N/T", c, (min(0.05, c), max(3, c), 0.01), ""),
        slider(
            "slider-row", "Window ends", settings.cut.last + 1, (earliest, count, 1), "", "", False
        ),
        row(
            dropdown(CONTROLS["noise"], "Noise model", settings.noise, models),
            entry(CONTROLS["max_factors"], "Cap on p", settings.cap, kind="short"),
            kind="row tight",
        ),
        row(*scales, kind="row tight"),
        kind="controls",
    )
    return row(plot, controls, kind="stage")


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    window, (p, b) = settings.window, read_point(visit, settings)
    shown = window.overlay(p, b, settings.noise)
    logs = [visit.choice(name, "linear", _SCALES) == "log" for name in ("xscale", "yscale")]
    found = finished_bootstrap(visit, settings)
    chance = found.spectra if found and settings.fit.p == p else None
    frame = frame_for(window.components, *logs)
    (t, n), end = window.rows.shape, row_label(window.rows.index[-1])
    parameter = noise_models()[settings.noise].parameter
    notes = _notes(settings, shown, p != visit.whole("p", p, 0, MAX_FACTORS))
    texts = {
        "divergence-law": f"{shown.divergence:.5f}",
        "divergence-mp": f"{shown.divergence_mp:.5f}",
        "law-parameter": f" at {parameter} = {shown.value:g}" if parameter else "",
        "slider-c-hint": f"N = {n:,} series, T = {t:,} rows",
        "slider-row-hint": window.span,
        "window-notes": notices(notes, "plain"),
    }
    props: Props = {"spectrum": {"figure": spectrum_figure(shown, frame, chance=chance)}}
    props |= {id: {"children": text} for id, text in texts.items()}
    return Reply(props, {"end": end, "rows": settings.exact_rows})


def best(visit: Visit) -> Reply:
    result = read_settings(visit).fit
    return Reply(state={"p": result.p, "b": round(result.b, 2)})


def _divergences() -> html.Div:
    law = ["Divergence from ", ink("the FRV law", "law"), html.Span(id="law-parameter")]
    return row(
        stat(law, html.Span(id="divergence-law")),
        stat(["from ", ink("Marchenko–Pastur", "mp")], html.Span(id="divergence-mp")),
        caption("0 is a perfect match. Dotted lines mark each law's edges."),
        kind="stats",
    )


def _notes(settings: Settings, shown: Overlay, capped: bool) -> list[str]:
    notes = list(settings.window.notes)
    if shown.zeros:
        notes.append(
            "T rows span at most T − 1 directions, so with more series than that the other "
            "eigenvalues are exactly zero. The laws put the same atom there, and bars and curves "
            "show the rest."
        )
    if capped:
        most = settings.window.components.most_factors(settings.cap)
        notes.append(f"This window and the cap allow at most p = {most}, which is what is drawn.")
    return notes
