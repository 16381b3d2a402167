"""The panel that says how sure and how good the fit is."""

import threading

from cachetools import LRUCache, cached
from dash import html

from factorscope.app._components import JobBar, caption, card, graph, ink, notices, row
from factorscope.app._figures import BLANK, frequency_figure, qq_figure
from factorscope.app._pages.explorer.settings import Settings, read_settings
from factorscope.app._services import BOOTSTRAP_DRAWS, Progress, Reply, Visit
from factorscope.core._runs import Bootstrap, BootstrapRun

BAR = JobBar("bootstrap", "simulated panels")


def layout() -> html.Section:
    on_line = caption(
        "Where the model is right, the eigenvalues lie on ", ink("the line", "law"), "."
    )
    return card(
        "How sure, and how good",
        html.Div(id="goodness"),
        row(
            html.Div([graph("qq", "low"), on_line]),
            html.Div([graph("frequency", "low"), caption(id="interval")]),
            kind="pair",
        ),
        BAR.layout(),
        view=BAR.kind,
    )


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    result = settings.fit
    reply, found = Reply({"bootstrap-job": {"hidden": True}}), None
    text = "The bootstrap simulates AR(1) noise. Choose that model for its interval and its test."
    if settings.noise == "ar1":
        progress = visit.jobs.follow(
            BAR.kind,
            settings.key,
            visit.tab,
            lambda: BootstrapRun(result, BOOTSTRAP_DRAWS),
            urgent=False,
        )
        reply, found = BAR.reply(progress), _summary(progress) if progress.state == "done" else None
        text = "Panels simulated from the fit show what chance alone would do."
        if visit.text("seen") and not found:
            return reply
    shown = settings.window.overlay(result.p, result.b, settings.noise)
    verdict, interval, frequency, chance = notices([text], "plain"), "", BLANK, None
    if found:
        verdict = notices([found.verdict], "good" if found.fits else "warning")
        frequency, chance = frequency_figure(found.p_frequency, result.p), found.spectra
        interval = (
            "If the model is right, b lies between {:.2f} and {:.2f} ({:.0%} interval), and "
            "p̂ = {} comes back in {:.0%} of the panels."
        ).format(*found.b_interval, found.level, result.p, found.p_frequency.get(result.p, 0))
        reply.then = ("spectrum",)
    misfit = html.A("The model does not fit exactly", href="#goodness")
    reply.props |= {
        "goodness": {"children": verdict},
        "qq": {"figure": qq_figure(shown, chance)},
        "frequency": {"figure": frequency},
        "interval": {"children": interval},
        "misfit": {"children": misfit if found and not found.fits else ""},
    }
    return reply


def finished_bootstrap(visit: Visit, settings: Settings) -> Bootstrap | None:
    progress = visit.jobs.peek(BAR.kind, settings.key) if settings.noise == "ar1" else None
    return _summary(progress) if progress and progress.state == "done" else None


@cached(LRUCache(8), key=lambda progress: progress.run, lock=threading.Lock())
def _summary(progress: Progress[BootstrapRun]) -> Bootstrap:
    return progress.run.summary(progress.rows)
