"""The panel that compares the noise models."""

from dash import html

from factorscope.app._components import JobBar, button, caption, card, switch, table
from factorscope.app._pages.explorer.settings import read_settings
from factorscope.app._services import Reply, Visit, ids
from factorscope.core._laws import noise_models
from factorscope.core._runs import ComparisonRun

CONTROLS = ids("explorer", "compare")
BAR = JobBar("models", "models")


def layout(visit: Visit) -> html.Section:
    return card(
        "Richer noise",
        switch(CONTROLS["compare"], "Fit every model to this window", visit.switch("compare")),
        html.Div(id="models"),
        caption(
            "The score is the divergence plus the charge for the factors, and lower is closer. "
            "A second parameter is not charged for, so a small gain proves nothing."
        ),
        BAR.layout(hidden=True),
        view=BAR.kind,
    )


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    reply, fits = Reply({"models-job": {"hidden": True}}), {}
    if visit.switch("compare"):
        progress = visit.jobs.follow(
            BAR.kind,
            settings.key,
            visit.tab,
            lambda: ComparisonRun(settings.window.rows, settings.cap),
        )
        reply, fits = BAR.reply(progress), progress.run.table(progress.rows).to_dict("index")
    rows = []
    for name in dict.fromkeys([*fits, *noise_models()]):
        model, found = noise_models()[name], fits.get(name)
        cells = [""] * 5 if fits else []
        if found:
            other = f"{found['parameter']} = {found['value']:g}" if found["parameter"] else ""
            cells = [found["p"], f"{found['b']:.2f}", other]
            cells += [f"{found['divergence']:.5f}", f"{found['score']:.5f}"]
        about = [html.Strong(model.label), f" {model.description} ", html.Small(model.caveat)]
        chosen = name == settings.noise
        use = button("Shown" if chosen else "Show", sets={"noise": name}, disabled=chosen)
        rows.append([about, *cells, use])
    numbers = ["p̂", "b̂", "Other", "Divergence", "Score"] if fits else []
    header = ["Model, and what it cannot tell apart", *numbers, ""]
    reply.props["models"] = {"children": table(header, rows, "models")}
    return reply
