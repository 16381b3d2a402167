"""The card beside the timeline."""

from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    entry,
    history_limits,
    row,
    segments,
    switches,
)
from factorscope.app._pages.rolling.settings import (
    CONTROLS,
    EXTRAS,
    LAYOUTS,
    SLOW_COUNTS,
    read_settings,
)
from factorscope.app._pages.rolling.timeline import BAR
from factorscope.app._services import Visit


def layout(visit: Visit) -> html.Section:
    settings = read_settings(visit)
    labels = {name: label for name, (label, _) in EXTRAS.items()}
    labels |= {name: f"{label} (slower)" for name, label in SLOW_COUNTS.items()}
    return card(
        None,
        row(
            entry(CONTROLS["window"], "Window", settings.window_rows, "rows", "short"),
            entry(CONTROLS["step"], "Step", settings.step, "rows", "short"),
            entry(CONTROLS["max_factors"], "Cap on p", settings.cap, kind="short"),
        ),
        history_limits(visit, CONTROLS),
        BAR.layout(),
        segments(CONTROLS["layout"], "Layout", visit.choice("layout", "stacked", LAYOUTS), LAYOUTS),
        switches(CONTROLS["show"], "Also show", list(settings.extras), labels),
        button("Results (CSV)", id="rolling-csv"),
        caption(
            "Window and step are in rows. b_ind is the paper's mean of each residual series' "
            "|lag-1 autocorrelation|, which chance alone keeps above 0."
        ),
        kind="controls",
    )
