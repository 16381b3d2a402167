"""The explorer's first screen: the histogram and its controls."""

from typing import Any

from dash import html

from factorscope.app._blocks import caption, card, graph, ink, notices, row, stat
from factorscope.app._controls import button, dropdown, entry, segments, slider
from factorscope.app._figures.frame import frame_for
from factorscope.app._figures.spectrum import spectrum_figure
from factorscope.app._page import Props, Reply, Visit, ids
from factorscope.app._pages.explorer.certainty import finished_bootstrap
from factorscope.app._pages.explorer.settings import B_MAX, Settings, read_point, read_settings
from factorscope.core._noise import noise_models
from factorscope.core._overlay import Overlay
from factorscope.core._panel import MIN_ROWS
from factorscope.core._result import row_label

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
        row(row(id="divergences", kind="stats"), html.P(id="misfit"), kind="row apart"),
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
    props: Props = {
        "spectrum": {"figure": spectrum_figure(shown, frame, chance=chance)},
        "divergences": {"children": _divergences(shown, settings.noise)},
    }
    # Every update costs the browser a render, so a drag of p or b sends only what it changes.
    notes = _notes(settings, shown, p != visit.whole("p", p, 0, 10**6))
    state = {"end": end, "rows": settings.exact_rows, "drawn": f"{settings.cut}{notes}"}
    if visit.values.get("drawn") != state["drawn"]:
        props |= {
            "slider-c-hint": {"children": f"N = {n:,} series, T = {t:,} rows"},
            "slider-row-hint": {"children": window.span},
            "window-notes": {"children": notices(notes, "plain")},
        }
    return Reply(props, state)


def best(visit: Visit) -> Reply:
    result = read_settings(visit).fit
    return Reply(state={"p": result.p, "b": round(result.b, 2)})


def _divergences(shown: Overlay, noise: str) -> list[Any]:
    parameter = noise_models()[noise].parameter
    law = f"the FRV law, {parameter} = {shown.value:g}" if parameter else "the FRV law"
    return [
        stat(["Divergence from ", ink(law, "law")], f"{shown.divergence:.4f}"),
        stat(["from ", ink("Marchenko–Pastur", "mp")], f"{shown.divergence_mp:.4f}"),
        caption("0 is a perfect match. Dotted lines mark each law's edges."),
    ]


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
