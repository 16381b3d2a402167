"""A portfolio's drivers and record, risk through a walk forward, and a cleaned spectrum."""

from typing import Any

import pandas as pd

from factorscope.app._figures.style import (
    DATA,
    FACTOR,
    MP,
    VIOLET,
    Figure,
    axis,
    bars,
    clipped,
    faded,
    figure,
    line,
    numbers,
    plain,
    points,
    positions,
)
from factorscope.app._wording import RISK_NAMES, risk_unit
from factorscope.core._base import Floats
from factorscope.core._portfolio import SPECIFIC, PortfolioRisk
from factorscope.core._runs import CLEANED, CovarianceComparison

_BARS = 8


def shares_figure(risk: PortfolioRisk) -> Figure:
    """The largest factors, the others together, and the specific share."""
    factors = risk.shares.iloc[:-1].sort_values(ascending=False)
    hints = [f"{risk.exposures[name]:+.2%} for a rise of one deviation" for name in factors.index]
    specific = risk.shares.index[-1], risk.shares.iloc[-1], "left by the factors", DATA
    return _ranked([*_largest(factors, hints, _BARS - 1, FACTOR), specific])


def contributions_figure(risk: PortfolioRisk) -> Figure:
    """The series that add or hedge the most, and the others together."""
    shares = risk.contributions.sort_values(key=abs, ascending=False, kind="stable")
    hints = [f"weight {weight:.2%}" for weight in risk.weights[shares.index]]
    return _ranked(_largest(shares, hints, _BARS, MP))


def _largest(shares: pd.Series, hints: list[str], most: int, colour: str) -> list[tuple[Any, ...]]:
    rows = [(*item, hint, colour) for item, hint in zip(shares.items(), hints, strict=True)]
    if len(rows) <= most:
        return rows
    rest = shares.iloc[most - 1 :]
    return [*rows[: most - 1], (f"{len(rest):,} more", rest.sum(), "together", faded(colour, 0.4))]


def _ranked(rows: list[tuple[Any, ...]]) -> Figure:
    names, shares, hints, colours = zip(*rows, strict=True)
    labels, low, high = [plain(name) for name in names], min(0, *shares), max(shares)
    trace = bars(numbers(shares), labels, list(colours), "%{y}: %{x:.1%}<br>%{customdata}")
    trace |= {"orientation": "h", "name": "Share of variance", "customdata": list(hints)}
    trace |= {"texttemplate": "%{x:.1%}", "textposition": "outside", "cliponaxis": False}
    # The sum of hundreds of small shares runs off the scale, or it would flatten the largest.
    if len(shares) > 2 and names[-1] != SPECIFIC and shares[-1] > 3 * max(shares[:-1]) > 0:
        high = 2 * max(shares[:-1])
        trace |= {"textposition": [*["outside"] * (len(shares) - 1), "inside"], "cliponaxis": True}
        trace |= {"insidetextanchor": "start", "constraintext": "none"}
    room, ticks = 0.25 * (high - low), [plain(clipped(name, 28)) for name in names]
    return figure(
        [trace],
        xaxis=axis("Share of variance", visible=False, range=[low - room * (low < 0), high + room]),
        # Few bars keep the thickness of many.
        yaxis=axis(type="category", range=[max(len(rows), 6) - 0.5, -0.5], showgrid=False)
        | {"tickvals": labels, "ticktext": ticks, "ticklabelstandoff": 6},
        margin={"l": 8, "r": 36, "t": 0, "b": 0},
    )


def record_figure(risk: PortfolioRisk, banded: bool = True) -> Figure:
    """Earlier forecasts against what followed, and today's with its band."""
    scale, unit = risk._unit
    record, style = scale * risk.record, {"color": VIOLET, "width": 2.2}
    dates, now = positions(record.index), positions(risk._last)
    today = points(
        "Now, with its band", now, [scale * risk.volatility], {"color": VIOLET, "size": 10}
    )
    if banded and risk.band:
        below, above = (numbers([scale * abs(end - risk.volatility)]) for end in risk.band)
        today["error_y"] = {"array": above, "arrayminus": below, "color": VIOLET, "thickness": 2}
    else:
        today["name"] = "Now"
    name = f"Realised in the next {risk._span}"
    realised = bars(dates, numbers(record["realised"]), faded(DATA, 0.6), name=name)
    dated = isinstance(record.index, pd.DatetimeIndex)
    return figure(
        [realised, line("Predicted", dates, record["predicted"], style), today],
        xaxis=axis("Date of the forecast" if dated else "Row of the forecast", showgrid=False),
        yaxis=axis(f"Risk {unit}", rangemode="tozero", tickformat="~%", hoverformat=".2%"),
        hovermode="x unified",
        showlegend=True,
        margin={"l": 52, "r": 12, "t": 0, "b": 44},
    )


def risk_figure(result: CovarianceComparison, rival: str) -> Figure:
    """The cleaned matrix and one other, by the date of each refit."""
    dates, traces = positions(result.held.index), []
    for name, colour in {rival: DATA, CLEANED: VIOLET}.items():
        rows = result.by_refit.xs(name, level="estimator")
        for column, style in (("realised", {"width": 2.2}), ("predicted", {"dash": "dot"})):
            label = f"{RISK_NAMES[name]}, {column}"
            mode = "lines" if len(dates) > 2 else "lines+markers"
            traces.append(line(label, dates, rows[column], style | {"color": colour}, mode=mode))
    dated = isinstance(result.held.index, pd.DatetimeIndex)
    return figure(
        traces,
        xaxis=axis("Date of the refit" if dated else "Row of the refit", showgrid=False),
        yaxis=axis(
            f"Risk {risk_unit(result)}", rangemode="tozero", tickformat="~%", hoverformat=".2%"
        ),
        hovermode="x unified",
    )


def cleaning_figure(sample: Floats, cleaned: Floats) -> Figure:
    """Falling eigenvalues of two correlation matrices. A log axis cannot show those at zero."""
    size = 7 if len(cleaned) < 100 else 5
    marks = [
        points(name, list(range(1, len(values) + 1)), values, {"color": colour, "size": size})
        for name, values, colour in (
            ("Sample", sample[sample > 1e-9], DATA),
            ("Cleaned", cleaned, VIOLET),
        )
    ]
    ticks = {"dtick": 1} if cleaned[0] > 20 * cleaned[-1] else {}
    return figure(
        marks,
        xaxis=axis("Rank", showgrid=False),
        yaxis=axis("Eigenvalue", type="log", **ticks, tickformat="~g", hoverformat=".3g"),
        hovermode="x unified",
    )
