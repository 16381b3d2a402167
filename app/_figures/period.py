"""The selected period on a figure through time."""

import pandas as pd

from factorscope.app._figures.style import Figure, positions

_SHADE = "rgba(15,163,122,0.14)"


def with_period(figure: Figure, index: pd.Index, rows: range | None) -> Figure:
    """Shade these rows of `index`, and make a drag choose others."""
    layout = figure["layout"] | {"dragmode": "select", "selectdirection": "h"}
    # The shade takes the place of plotly's own outline.
    layout |= {"selections": [], "selectionrevision": str(rows)}
    if rows:
        first, last = positions(index[[rows[0], rows[-1]]])
        shade = {"type": "rect", "name": "The selected period", "x0": first, "x1": last}
        shade |= {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        shade |= {"fillcolor": _SHADE, "line": {"width": 1, "color": _SHADE}}
        layout["shapes"] = [*layout.get("shapes", []), shade]
    return figure | {"layout": layout}
