"""The panel that says what b̂ is made of."""

from dash import html

from factorscope.app._components import caption, card, graph, ink, row
from factorscope.app._figures import SURROGATES, lags_figure, surrogates_figure
from factorscope.app._pages.explorer.best_fit import counts
from factorscope.app._pages.explorer.settings import read_settings
from factorscope.app._services import Reply, Visit


def layout() -> html.Section:
    memory = caption(
        "If b̂ were memory, the ",
        ink("measured autocorrelation", "measured"),
        " would follow ",
        ink("b̂, b̂², b̂³…", "law"),
    )
    return card(
        "What is in b̂",
        html.P(id="verdict", className="verdict"),
        row(
            html.Div([graph("lags", "low"), memory]),
            html.Div([graph("surrogates", "low"), caption(SURROGATES)]),
            kind="pair",
        ),
        view="explain",
    )


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    found = settings.window.explanation(settings.cap)
    model = "" if settings.noise == "ar1" else "Under the AR(1) model, "
    return Reply(
        {
            "verdict": {"children": model + found.verdict},
            "lags": {"figure": lags_figure(found)},
            "surrogates": {"figure": surrogates_figure(found)},
            "counts": {"children": counts(settings)},
        }
    )
