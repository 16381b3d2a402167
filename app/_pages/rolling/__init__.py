"""`/rolling`: the estimator on moving windows, beside the market."""

from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    entry,
    graph,
    heading,
    python_lines,
    row,
    segments,
    switches,
)
from factorscope.app._export import rows_between, script
from factorscope.app._pages.rolling import moment, timeline
from factorscope.app._pages.rolling.settings import EXTRAS, RUN, read_settings
from factorscope.app._services import Layout, Page, Reply, View, Visit, ids
from factorscope.core._base import row_label

_IDS = ids("rolling", *RUN, "show", "layout")


def _layout(visit: Visit) -> Layout:
    settings, index = read_settings(visit), visit.source.returns.index
    dates = [
        entry(_IDS[name], label, row_label(index[at]) if visit.text(name) else "", row_label(edge))
        for name, label, at, edge in (
            ("start", "From", settings.period.first, index[0]),
            ("end", "To", settings.period.last, index[-1]),
        )
    ]
    chosen = visit.choice("layout", "stacked", timeline.LAYOUTS)
    controls = card(
        None,
        row(
            entry(_IDS["window"], "Window", settings.window, "rows", "short"),
            entry(_IDS["step"], "Step", settings.step, "rows", "short"),
            entry(_IDS["max_factors"], "Cap on p", settings.cap, kind="short"),
            *dates,
        ),
        segments(_IDS["layout"], "Layout", chosen, timeline.LAYOUTS),
        switches(_IDS["show"], "Also show", list(settings.extras), EXTRAS),
        timeline.BAR.layout(),
        button("Results (CSV)", file="results", id="rolling-csv"),
        caption(
            "Window and step are in rows. b_ind is the paper's mean of each residual series' "
            "|lag-1 autocorrelation|, which chance alone keeps above 0."
        ),
        kind="controls",
    )
    plot = card(
        None,
        row(id="rolling-stats", kind="stats"),
        row(id="timeline-key", kind="keys"),
        graph("timeline", "tall", tools=True),
        caption("Click a date for its spectrum. Drag to zoom, and double-click to zoom out."),
        html.Div(id="rolling-notes"),
        view="rolling",
        kind="instant",
    )
    lead = "Each point fits the window that ends on its date, and sees nothing later."
    children = [
        heading("Factors and noise through time", lead),
        row(plot, controls, kind="stage"),
        moment.layout(),
        python_lines("rolling-code"),
    ]
    return Layout(children, {"at": visit.text("at")})


def _code(visit: Visit) -> Reply:
    settings = read_settings(visit)
    rows = rows_between(settings.source.returns.index, settings.period.first, settings.period.last)
    choices = f"window={settings.window}, step={settings.step}, max_factors={settings.cap}"
    choices += ", edge=True" * ("edge" in settings.extras)
    call = f"table = rolling({rows}, {choices}, n_jobs=-1, cache=True)"
    code = script(settings.source.origin, ["rolling"], call, "print(table)")
    return Reply({"rolling-code": {"children": code}})


PAGE = Page(
    "rolling",
    "/rolling",
    "Rolling windows",
    _layout,
    _IDS,
    {
        "rolling": View(timeline.draw, (*_IDS, "at")),
        "moment": View(moment.draw, (*RUN, "at")),
        "code": View(_code, (*RUN, "show")),
        "pick": View(moment.pick),
        **timeline.BAR.views(),
    },
    {"results": timeline.results},
    clicks={"timeline": "pick"},
)
