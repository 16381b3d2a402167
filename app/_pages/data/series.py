"""Each series with what is made of it, and a small plot of before and after."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html, set_props

from factorscope.app._components import caption, row, table
from factorscope.app._figures import sparkline, style
from factorscope.app._pages.data.draft import Attempt
from factorscope.app._pages.data.edits import Edit, action, chooser, finder, paged, unseen
from factorscope.app._services import Visit
from factorscope.core._panels import SeriesPlan

_USES = {"panel": "In the panel", "market": "Market series", "unused": "Not used"}
# A kind where that says it all, and otherwise a transform.
_TREATMENTS = {
    "prices": "Return of a price",
    "returns": "A return already",
    "values": "As it is",
    "difference": "Difference",
    "second difference": "Second difference",
    "log": "Logarithm",
    "log difference": "Log difference",
    "second log difference": "Second log difference",
    "return difference": "Change in growth",
}
_A_PAGE = 6


def layout() -> html.Div:
    body = row(id="preview-transforms", kind="stack close")
    return row(finder("series", "Series"), body, kind="stack close", id="preview-series")


def show(visit: Visit, found: Attempt) -> None:
    every = found.plan.series
    set_props("preview-series", {"hidden": not every})
    if not every:
        return
    text = visit.text("find_series").strip().casefold()
    series = [s for s in every if text in s.name.casefold() or text == group(s).casefold()]
    series.sort(key=lambda s: s.name.casefold() != text)
    shown, pager = paged(visit, "series", series, _A_PAGE)
    chips = [action(f"All {len(every):,}", find_series="")] * bool(text) + [
        action(f"{name}: {count:,}", find_series=name)
        for name, count in Counter(map(group, every)).most_common()
    ]
    above = ["", *(one.reason for one in shown)]
    rows = [_row(found, i, one, one.reason != above[i]) for i, one in enumerate(shown)]
    if len(series) > 1:
        label = f"All {len(series):,}{' found' * bool(text)}"
        rows.append([label, *_choosers("all", label, series, ""), ""])
    header = ["Series", "Use", "Before", "Transform", "After"]
    listing = table(header, rows, "transforms") if rows else caption("None is found.")
    set_props("preview-transforms", {"children": [row(*chips, kind="row close groups"), listing]})
    set_props("series-pager", {"children": pager})


def group(series: SeriesPlan) -> str:
    if series.role != "panel":
        return _USES[series.role]
    return _TREATMENTS.get(_treatment(series), "Not settled")


def _treatment(series: SeriesPlan) -> str:
    if series.transform == "none":
        return "returns" if series.kind == "returns" else "values"
    return "prices" if series.transform == "return" else series.transform or ""


def _row(found: Attempt, place: int, series: SeriesPlan, new_reason: bool) -> list[Any]:
    name, raw = series.name, getattr(found.reading or found.error, "raw", None)
    before, after = _plot(raw, name, style.DATA), None
    if found.reading:
        dataset = found.reading.dataset
        after = _plot(
            dataset.market if series.role == "market" else dataset.returns, name, style.MP
        )
        if not after and series.role != "unused":
            after = html.Small("Dropped: see the notes below.")
    title = [
        html.Strong(name),
        html.Small(series.reason if new_reason or not series.reason else "likewise"),
    ]
    return [title, *_choosers(str(place), name, [series], before), after]


def _choosers(place: str, label: str, series: Sequence[SeriesPlan], between: Any) -> list[Any]:
    """The dropdowns of use and transform. One is blank where the series differ."""
    names, controls = [one.name for one in series], []
    for what, word, values, choices in (
        ("use", "use", {one.role for one in series}, _USES),
        ("treatment", "transform", set(map(_treatment, series)), _TREATMENTS),
    ):
        edit = Edit(what, names, values.pop() if len(values) == 1 else "")
        controls.append(chooser(f"{what}-{place}", unseen(f"The {word} of {label}"), edit, choices))
    return [controls[0], between, controls[1]]


def _plot(frame: pd.DataFrame | None, name: str, colour: str) -> Any:
    if frame is None or name not in frame or not (drawn := sparkline(frame[name], colour)):
        return ""
    low, high = (f"{end:.3g}" if abs(end) < 100 else f"{end:,.0f}" for end in drawn[1:])
    image = html.Img(src=drawn[0], alt=f"{name}, from {low} to {high}")
    return html.Div([image, html.Small([html.Span(high), html.Span(low)])], className="spark")
