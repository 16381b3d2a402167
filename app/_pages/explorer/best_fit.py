"""What the fit says, how it was found, and what the other estimators count."""

from dash import html

from factorscope.app._components import caption, card, graph, ink, notices, row, stat
from factorscope.app._figures import scree_figure, surface_figure
from factorscope.app._pages.explorer.settings import B_MAX, Settings, read_point, read_settings
from factorscope.app._services import MAX_FACTORS, Props, Reply, Visit
from factorscope.app._wording import (
    fit_sentence,
    fit_title,
    in_page_words,
    signed,
)
from factorscope.core._base import InputError
from factorscope.core._estimators import count_methods


def headline() -> html.Div:
    parts = [
        html.H1("Fitting…", id="fit-title"),
        html.P(id="fit-sentence", className="lead"),
        html.Div(id="fit-warnings"),
    ]
    return row(*parts, kind="heading", **{"data-view": "summary"})


def layout() -> list[html.Div | html.Section]:
    surface = card(
        "Every p and b",
        graph("surface", "clickable"),
        caption(
            "Yellow is close. The ",
            ink("best fit", "law"),
            " is the lowest point once each factor is charged a little, or else noise would pick "
            "p along the flat valley. Click anywhere to move ",
            ink("the sliders", "factor"),
            " there.",
        ),
        view="search",
    )
    scree = card(
        "The largest eigenvalues",
        graph("scree"),
        caption(
            "Before anything is removed. ", ink("Factors", "factor"), " stand above the slope."
        ),
        view="search",
    )
    counts = card(
        "What other estimators count",
        row(id="counts", kind="stats spread"),
        caption(
            "They ask different questions. The edge test counts every factor that can be "
            "detected, and ER and GR only those that dominate."
        ),
        view="explain",
    )
    return [row(surface, scree, kind="pair"), counts]


def summary(visit: Visit) -> Reply:
    settings = read_settings(visit)
    try:
        result = settings.fit
    except InputError as error:
        texts = {"title": "This window cannot be fitted", "sentence": str(error), "warnings": ""}
        return Reply({f"fit-{name}": {"children": text} for name, text in texts.items()})
    doubts = in_page_words(result.warnings)
    # Another noise model has another best point, and the old one would only mislead.
    state: dict[str, object] = {"fitted_noise": settings.noise}
    if visit.text("fitted_noise") != settings.noise:
        state |= {"p": result.p, "b": round(result.b, 2)}
    props: Props = {
        "fit-title": {"children": fit_title(result)},
        "fit-sentence": {"children": fit_sentence(result)},
        "fit-warnings": {"children": notices(doubts)},
        "best-fit": {"children": f"Best fit: p = {result.p}, b = {result.b:.2f}"},
    }
    return Reply(props | {"slider-p": {"max": max(settings.cap, 1)}}, state)


def draw(visit: Visit) -> Reply:
    settings = read_settings(visit)
    point = read_point(visit, settings)
    return Reply(
        {
            "surface": {"figure": surface_figure(settings.fit, point)},
            "scree": {"figure": scree_figure(settings.fit, point[0])},
        }
    )


def pick(visit: Visit) -> Reply:
    b = round(visit.number("x", 0, 0, B_MAX), 2)
    return Reply(state={"p": visit.whole("y", 0, 0, MAX_FACTORS), "b": b})


def counts(settings: Settings) -> list[html.Div]:
    stats = []
    for name, method in count_methods().items():
        found = settings.window.count(name, settings.cap)
        hints = ["at the cap"] * (found.p == found.cap)
        hints += [f"lag-1 {signed(found.extras['lag1'])}"] if "lag1" in found.extras else []
        tone = "factor" if name == "sd" else ""
        stats.append(stat(method.label, found.p, ", ".join(hints), tone))
    return stats
