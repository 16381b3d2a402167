"""The card beside the timeline."""

from dash import html

from factorscope.app._components import (
    button,
    entry,
    history_limits,
    row,
    segments,
    switches,
)
from factorscope.app._pages.rolling import moment
from factorscope.app._pages.rolling.settings import (
    CONTROLS,
    EXTRAS,
    LAYOUTS,
    SLOW_COUNTS,
    read_settings,
)
from factorscope.app._services import Visit


def layout(visit: Visit) -> html.Div:
    settings = read_settings(visit)
    labels = {name: label for name, (label, _) in EXTRAS.items()}
    labels |= {name: f"{label} (slower)" for name, label in SLOW_COUNTS.items()}
    layout = visit.choice("layout", "stacked", LAYOUTS)
    return row(
        moment.brief(visit),
        row(
            entry(CONTROLS["window"], "Window", settings.window_rows, "rows", "short"),
            entry(CONTROLS["step"], "Step", settings.step, "rows", "short"),
            entry(CONTROLS["max_factors"], "Cap on p", settings.cap, kind="short"),
        ),
        switches(CONTROLS["show"], "Also show", list(settings.extras), labels),
        html.Details(
            [
                html.Summary("More curves"),
                row(
                    segments(CONTROLS["layout"], "Layout", layout, LAYOUTS),
                    history_limits(visit, CONTROLS),
                    kind="stack close",
                ),
            ],
            className="more",
            open=bool(visit.text("start") or visit.text("end")) or layout != "stacked",
        ),
        button("Results (CSV)", id="rolling-csv"),
        kind="stack close controls",
    )
