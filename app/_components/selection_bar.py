"""The bar that holds the selection, alike on every page that has one."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd
from dash import Input, State, dcc, html, set_props

from factorscope.app._components.blocks import caption
from factorscope.app._components.callbacks import callback
from factorscope.app._components.controls import button, entry, field, search_options
from factorscope.app._components.flag_review import FlagReview
from factorscope.app._components.gate import Gate, visit_of
from factorscope.app._components.settings import SELECTION, Settings
from factorscope.app._services import (
    MAX_FACTORS,
    Sample,
    Visit,
    period_presets,
    read_sample,
    read_selection,
)
from factorscope.core._base import InputError, row_label
from factorscope.core._panels import (
    Selection,
    SelectionError,
    check_size,
    find_names,
    labels_of,
    sectors_of,
)

_GAPS = "Fit through gaps, so that series with missing values are not left out"
_LISTS = {"keep": "Keep only these, besides any sectors", "drop": "Leave out"}


def period_settings(selection: Selection) -> dict[str, Any]:
    """The settings that put a page on this selection's period."""
    return {"from": selection.start, "to": selection.end, "n": selection.most_series}


def open_selection(visit: Visit, older: Callable[[], Selection | None] = lambda: None) -> None:
    """Settle the period as a page opens. `older` gives that of a link without `from` and `to`."""
    check_size(*visit.source.returns.shape)
    if "from" not in visit.values and "to" not in visit.values:
        usual = read_selection(visit)
        visit.values = {**visit.values, **period_settings(older() or usual), "gaps": usual.gaps}


def read_p(visit: Visit) -> int | None:
    """The count of factors that travels with the selection, if the user has chosen one."""
    return None if (p := visit.whole("p", -1, 0, MAX_FACTORS)) < 0 else p


def typed_period(visit: Visit, start: str = "start", end: str = "end") -> Selection:
    return Selection(visit.text(start).strip(), visit.text(end).strip())


def read_history(visit: Visit) -> Selection:
    """For a walk through time: the chosen series on all rows, or within its limits."""
    index, limits = visit.source.returns.index, typed_period(visit)
    whole = read_selection(visit).all_rows

    def limited(_: object) -> Selection:
        try:
            return whole.over(index, limits.rows(index))
        except SelectionError as error:
            raise InputError(f"The walk's limits: {error}") from None

    return visit.read("start" if limits.start else "end", whole, limited)


def history_limits(visit: Visit, controls: Mapping[str, str]) -> html.Details:
    """The settings `start` and `end`, folded away unless they are in use."""
    index = visit.source.returns.index
    boxes = [
        entry(controls[name], label, visit.text(name), row_label(index[at]))
        for name, label, at in (("start", "Start", 0), ("end", "End", -1))
    ]
    parts = [html.Summary("Use part of the history only"), html.Div(boxes, className="row")]
    return html.Details(
        parts, className="limits", open=bool(visit.text("start") or visit.text("end"))
    )


def period_rows(visit: Visit) -> range | None:
    """For a page that only shades the period, and so goes on where the bar refuses it."""
    with suppress(InputError):
        return read_selection(visit).rows(visit.source.returns.index)
    return None


class SelectionBar:
    """The components and callbacks of the bar, for `Settings` that were made with `selects`.

    Args:
        tells_gaps: Say how far the fit depends on its gaps, for a page that does not.
    """

    def __init__(self, settings: Settings, *, tells_gaps: bool = True) -> None:
        self._review, self._tells_gaps = FlagReview(settings), tells_gaps
        self._settings, self._name = settings, (name := f"{settings.name}-choose")
        self._words = Gate(f"{name}-words", settings, SELECTION, wait=100, drawn=True)
        self._names = Gate(f"{name}-names", settings, (), lazy=True)

        @callback(self._words.input)
        def describe(asked: Any) -> None:
            for id, props in self._description(visit_of(asked)).items():
                set_props(id, props)

        @callback(self._names.input)
        def offer(asked: Any) -> None:
            visit = visit_of(asked)
            for side in _LISTS:
                self._offer(visit, side, visit.texts(side))

        for side in _LISTS:
            self._take_pasted(side)

    def layout(self, visit: Visit, **stored: Any) -> list[Any]:
        """The page's stores and the bar. Call `open_selection` first."""
        name, dataset, chosen = self._name, visit.source.dataset, read_selection(visit)
        index, known = dataset.returns.index, sectors_of(dataset)
        sectors = _spelled(chosen.sectors, known)
        lists = {side: _spelled(getattr(chosen, side), labels_of(dataset).index) for side in _LISTS}
        chosen = replace(chosen, sectors=sectors, keep=lists["keep"], drop=lists["drop"])
        stored = {"p": read_p(visit), "n": chosen.most_series} | stored
        stored |= {"mask": list(chosen.mask), "unmask": list(chosen.unmask)}
        own = {} if stored["p"] in (None, stored.get("usual_p")) else {"p": stored["p"]}
        carried = urlencode({"from": "", "to": ""} | chosen.link() | own, True, ",")
        visit.values = {**visit.values, "selection": carried}
        options = {sector: sector for sector in known}
        said = self._description(visit)
        switch = dcc.Checklist(
            value=["use"] * (chosen.gaps == "use"),
            id=f"{name}-gaps",
            className="switches",
            **said[f"{name}-gaps"],
        )
        controls = [
            entry(f"{name}-from", "From", chosen.start, row_label(index[0]), "bound"),
            entry(f"{name}-to", "To", chosen.end, row_label(index[-1]), "bound"),
            _presets(visit, said["selection-flags"]["children"]),
            _several(
                f"{name}-sectors",
                "Sectors",
                sectors,
                options,
                "All",
                "sector-choice" if known or sectors else "absent",
            ),
            self._series(lists),
            html.Div(switch, id="selection-gain", title=_GAPS, **said["selection-gain"]),
        ]
        words = html.P(id="selection", role="status", **said["selection"])
        named: dict[str, Any] = {"aria-label": "The selection"}
        bar = html.Section(
            [*controls, self._words.region(words, kind="words")], className="selection", **named
        )
        gaps = html.P(id="selection-gaps", className="caption", **said["selection-gaps"])
        return [self._settings.layout(**stored), bar, gaps, self._review.layout(visit)]

    def follow(
        self, graph: str, windows: Callable[[Visit], tuple[range, int]] | None = None
    ) -> None:
        """Let a drag on a graph through time set the period, and a click the nearest window.

        Args:
            windows: The last row of each window that is drawn, by position, and their length.
                Without it, a click is left to the page.
        """
        settings, self._review.walks = self._settings, True

        @callback(Input(graph, "selectedData"), settings.state)
        def drag(dragged: Any, values: Any) -> None:
            index = visit_of(values).source.returns.index
            match dragged:
                case {"range": {"x": [left, right]}}:
                    ends = sorted(nearest_row(index, range(len(index)), x) for x in (left, right))
                    rows = range(ends[0], ends[1] + 1)
                    settings.set(**period_settings(Selection().over(index, rows)))

        if windows is None:
            return

        @callback(Input(graph, "clickData"), settings.state)
        def click(clicked: Any, values: Any) -> None:
            visit = visit_of(values)
            index, (ends, length) = visit.source.returns.index, windows(visit)
            match clicked:
                case {"points": [{"x": x}, *_]} if ends:
                    last = nearest_row(index, ends, x)
                    rows = range(last + 1 - length, last + 1)
                    settings.set(**period_settings(Selection().over(index, rows)))
                    # Dash passes on no click that equals the last.
                    set_props(graph, {"clickData": None})

    def _description(self, visit: Visit) -> dict[str, dict[str, Any]]:
        """The properties that follow the selection, by id."""
        used, flags = read_selection(visit).gaps == "use", "--start and --end"
        gain, gaps, review = "", "", self._review.description(visit)
        try:
            sample = read_sample(visit)
            # Also where too few series are complete for the selection to stand.
            gain = sample.gain
            if self._review.walks and not gain:
                gain = Sample(visit.source, sample.selection.all_rows).gain
            said = {"children": (words := sample.words), "className": ""}
            said, flags = said | export_marks(sample, words), sample.selection.period_flags
            if used and self._tells_gaps:
                with suppress(InputError):
                    found = sample.window.fit(None).gaps
                    gaps = f"In the period, {found}" if found else ""
        except InputError as error:
            said = {"children": str(error), "className": "refused"}
        label = f"Use {gain}" if gain else "Use gaps"
        return review | {
            "selection": said,
            "selection-flags": {"children": flags},
            "selection-gaps": {"children": gaps, "hidden": not gaps},
            "selection-gain": {"hidden": not (gain or used or visit.texts("mask"))},
            f"{self._name}-gaps": {"options": [{"label": label, "value": "use"}]},
        }

    def _series(self, lists: dict[str, tuple[str, ...]]) -> html.Details:
        name = self._name
        paste = dcc.Textarea(id=f"{name}-pasted", value="", placeholder="JPM, BAC, WFC")
        actions = [
            button("Keep these", id=f"{name}-paste-keep"),
            button("Leave these out", id=f"{name}-paste-drop"),
            button("All series", sets={"sectors": [], "keep": [], "drop": [], "n": None}),
        ]
        parts = [
            *(
                _several(f"{name}-{side}", label, lists[side], {}, "Search by ticker or name")
                for side, label in _LISTS.items()
            ),
            field(f"{name}-pasted", "Or paste a list", paste),
            html.Div(actions, className="row close"),
        ]
        return _menu("Series", self._names.region(*parts, kind="panel instant"))

    def _take_pasted(self, side: str) -> None:
        name = self._name

        @callback(
            Input(f"{name}-paste-{side}", "n_clicks"),
            State(f"{name}-pasted", "value"),
            self._settings.state,
        )
        def take(_: int, pasted: Any, values: Any) -> None:
            visit = visit_of(values)
            if not str(pasted or "").strip():
                raise InputError("The list is empty. Paste tickers into the box first.")
            names = _spelled(
                (*visit.texts(side), str(pasted)), labels_of(visit.source.dataset).index
            )
            self._offer(visit, side, names, value=list(names))
            set_props(f"{name}-pasted", {"value": ""})

    def _offer(self, visit: Visit, side: str, chosen: Iterable[str], **props: Any) -> None:
        labels = {
            str(ticker): name if name == ticker else f"{ticker} · {name}"
            for ticker, name in labels_of(visit.source.dataset)["name"].items()
        }
        set_props(f"{self._name}-{side}", {"options": search_options(labels, chosen), **props})


def nearest_row(index: pd.Index, rows: range, place: Any) -> int:
    """Which of these rows is nearest to a date or a row's number. For no such place, the last."""
    try:
        at = pd.Timestamp(str(place)) if isinstance(index, pd.DatetimeIndex) else float(place)
        labels = index[rows.start : rows.stop : rows.step]
        return rows[int(np.argmin(np.abs((labels - at).to_numpy())))]
    except (ValueError, TypeError, OverflowError):
        return rows[-1]


def export_marks(sample: Sample, words: str) -> dict[str, Any]:
    """The attributes from which a plot's download takes its name and its caption."""
    dataset = sample.source.dataset
    about = f"{dataset.name}{' (simulated)' * dataset.simulated}: {words}"
    about += " Gaps are used." * (sample.selection.gaps == "use")
    about += " Flagged moves are masked." * bool(sample.selection.mask)
    return {"data-file": sample.file_name("PLOT"), "data-about": about}


def _presets(visit: Visit, flags: str) -> html.Details:
    presets = period_presets(visit.source, read_selection(visit).gaps).items()
    buttons = [button(name, sets=period_settings(period)) for name, period in presets]
    dated = isinstance(visit.source.returns.index, pd.DatetimeIndex)
    how = caption(
        f"Type {'a year, a month (2008-09) or a day' if dated else 'row numbers'} in From and To. "
        "The command factorscope fit starts from all rows. For this period, give it ",
        html.Code(flags, id="selection-flags"),
    )
    return _menu("Presets", html.Div([*buttons, how], className="panel presets"))


def _menu(title: str, panel: html.Div) -> html.Details:
    return html.Details([html.Summary(title), panel], className="menu")


def _several(
    id: str, label: str, chosen: Iterable[str], labels: dict[str, str], unset: str, kind: str = ""
) -> html.Div:
    control = dcc.Dropdown(
        search_options(labels, chosen),
        list(chosen),
        multi=True,
        id=id,
        placeholder=unset,
        maxHeight=340,
    )
    return field(id, label, control, kind=kind)


def _spelled(typed: Iterable[str], names: Iterable[str]) -> tuple[str, ...]:
    """One entry a name, as the dataset spells it. Unknown ones stay, for the words to list."""
    found, unknown = find_names(typed, names)
    return (*found, *unknown)
