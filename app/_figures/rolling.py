"""Which curves of a rolling table share a scale, and how each is drawn."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from factorscope.app._figures import style
from factorscope.app._figures.style import clipped
from factorscope.app._figures.timeline import Curve, Strip, on_an_axis, timeline_figure
from factorscope.app._wording import METHOD_NAMES
from factorscope.core._runs import USUAL_COUNTS

MARKET_COLOURS = (style.MP, style.DATA, style.SKY, style.VIOLET)
_ADDED = [name for name in METHOD_NAMES if name not in USUAL_COUNTS]
# The added counts share their colours with a market series or the lag-1.
_DASH = {"dash": "dash"}
_CURVES: dict[str, tuple[str, dict[str, Any], str]] = {
    "b": ("b̂", {"color": style.LAW, "width": 2.6}, ".3f"),
    "b_without_volatility": ("b̂ without shared volatility", {"color": style.GOLD}, ".3f"),
    "true_b": ("True b", {"color": style.MUTED, "dash": "dash", "width": 1.2}, ".3f"),
    "lag1": ("Measured lag-1", {"color": style.MEASURED}, "+.3f"),
    "b_ind": ("b_ind", {"color": style.MEASURED, "dash": "dot"}, ".3f"),
    "p": ("p̂", style.METHOD_LINES["sd"] | {"width": 2.2}, "d"),
    "variance_explained": ("Variance explained", {"color": style.BROWN}, ".1%"),
    "variance_per_factor": ("Variance per factor", {"color": style.BROWN, "dash": "dot"}, ".1%"),
    **{name: (METHOD_NAMES[name], style.METHOD_LINES[name], "d") for name in USUAL_COUNTS},
    **{name: (METHOD_NAMES[name], style.METHOD_LINES[name] | _DASH, "d") for name in _ADDED},
}
_SHORT = {"Simulated volatility": "Vol.", "Simulated index": "Index"}
_ZERO_LINE = {"zeroline": True, "zerolinecolor": style.DATA}


def rolling_figure(table: pd.DataFrame) -> style.Figure:
    """b̂, the measured lag-1 and p̂ from a table of `rolling`, with any count that was added."""
    table = table.set_axis(on_an_axis(table.index))
    found = timeline_figure(rolling_strips(table, ["lag1", *_ADDED]), table.index[[0, -1]])
    found["layout"]["showlegend"] = True
    return found


def rolling_strips(
    table: pd.DataFrame,
    shown: Collection[str],
    fear: Mapping[str, pd.Series] = {},
    levels: Mapping[str, pd.Series] = {},
) -> list[Strip]:
    """b̂, p̂ and the columns in `shown`, with volatility indices under b̂ and other levels under p̂."""

    def curves(*columns: str) -> list[Curve]:
        return [
            Curve(_CURVES[column][0], table[column], *_CURVES[column][1:], bool(fear or levels))
            for column in columns
            if column in table and column in ("b", "p", *shown)
        ]

    market = [
        Strip(clipped(_SHORT.get(name, name), 6), [curve], 0.9, backdrop=True)
        for (name, values), colour in zip({**fear, **levels}.items(), MARKET_COLOURS, strict=False)
        for curve in [Curve(clipped(name, 40), values, {"color": colour, "width": 1.3}, ",.2f")]
    ]
    shares = curves("variance_explained", "variance_per_factor")
    strips = [
        Strip("b̂", curves("b", "b_without_volatility", "true_b"), 1.9),
        *market[: len(fear)],
        # Its scale is never so fine that an autocorrelation of next to nothing looks large.
        Strip("Lag-1", curves("lag1", "b_ind"), 0.75, _ZERO_LINE, True, (-0.1, 0.1)),
        Strip("p̂", curves("p", *METHOD_NAMES), 1.3, include=(0,)),
        *market[len(fear) :],
        Strip("Share", shares, 0.9, {"tickformat": ".0%"}, include=(0,)),
    ]
    return [strip for strip in strips if strip.curves]
