"""Under the selection's bar: its flagged moves, each on its prices, to keep or to mask."""

from collections import Counter
from contextlib import suppress
from typing import Any

from dash import Input, State, dcc, html, set_props

from factorscope.app._components.blocks import caption, graph
from factorscope.app._components.callbacks import callback
from factorscope.app._components.controls import button, field, switches
from factorscope.app._components.gate import Gate, visit_of
from factorscope.app._components.settings import MASKS, SELECTION, Settings
from factorscope.app._figures import flagged_figure
from factorscope.app._services import Sample, Source, Visit, read_sample, read_selection, remembered
from factorscope.core._base import InputError, row_label
from factorscope.core._panels import (
    GROUPS,
    Move,
    Selection,
    flag_warning,
    moves_in,
    moves_of_dataset,
    shortest_names,
)

# Each button's label, and the reasons of the moves that it leaves masked.
_AT_ONCE = {
    "all": ("Mask all", GROUPS["all"]),
    "ticks": ("Mask the ticks only", GROUPS["ticks"]),
    "none": ("Keep all", ()),
}
_HOW = (
    "Click a mark or its box to mask or keep it. A bad tick is soon undone. A move that lasts "
    "may be an unadjusted split, or a real crash. A masked value is a gap in the data if gaps "
    "are used, and otherwise no change in the price, so its series stays. The buttons act on the "
    "whole dataset, whose saved values never change."
)


class FlagReview:
    """The settings `mask` and `unmask`.

    Attributes:
        walks: Whether the page's answer rests on the whole history, and not on the period.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings, self._name = settings, (name := f"{settings.name}-flags")
        self.walks = False
        # A new mask does not redraw the boxes, which would undo a click made meanwhile.
        reads = [setting for setting in SELECTION if setting not in MASKS]
        self._gate = Gate(name, settings, reads, wait=100, lazy=True)
        series, boxes = (f"{name}-series", "value"), (f"{name}-boxes", "value")

        @callback(self._gate.input, State(*series))
        def offer(asked: Any, shown: Any) -> None:
            visit = visit_of(asked)
            counts = Counter(str(move.series) for move in self._flagged(visit)[0])
            options = [{"label": f"{s} ({n})", "value": s} for s, n in counts.most_common()]
            if options:
                shown = shown if shown in list(counts) else options[0]["value"]
                set_props(series[0], {"options": options, "value": shown})
                self._show(visit, shown, _masked(visit))

        @callback(Input(*series), settings.state)
        def choose(shown: Any, values: Any) -> None:
            self._show(visit := visit_of(values), shown, _masked(visit))

        @callback(Input(*boxes), State(boxes[0], "options"), State(*series), settings.state)
        def tick(ticked: Any, options: Any, shown: Any, values: Any) -> None:
            visit, offered = visit_of(values), [option["value"] for option in options or ()]
            before, moves = _masked(visit), moves_of_dataset(visit.source.dataset)
            masked = {move for move in before if move.name not in offered}
            if (masked := masked | {m for m in moves if m.name in (ticked or ())}) != before:
                self._mask(visit, shown, masked, boxes=False)

        @callback(Input(f"{name}-plot", "clickData"), State(*series), settings.state)
        def click(clicked: Any, shown: Any, values: Any) -> None:
            visit = visit_of(values)
            match clicked:
                case {"points": [{"customdata": named}, *_]}:
                    hit = {m for m in moves_of_dataset(visit.source.dataset) if m.name == named}
                    self._mask(visit, shown, _masked(visit) ^ hit)
                    # Dash passes on no click that equals the last.
                    set_props(f"{name}-plot", {"clickData": None})

        for key, (_, reasons) in _AT_ONCE.items():
            self._mask_at_once(key, reasons)

    def layout(self, visit: Visit) -> html.Details:
        name, said = self._name, self.description(visit)
        choice = dcc.Dropdown([], id=f"{name}-series", clearable=False, maxHeight=300)
        actions = [button(label, id=f"{name}-{key}") for key, (label, _) in _AT_ONCE.items()]
        side = [
            field(f"{name}-series", "Series", choice),
            switches(f"{name}-boxes", "Masked", [], {}),
            html.Div(actions, className="row close"),
        ]
        plot = [graph(f"{name}-plot", "low clickable")] if visit.source.dataset.flags else []
        body = self._gate.region(
            html.Div([*plot, caption(_HOW)]), html.Div(side), kind="review instant"
        )
        words = html.Span(id="flags-words", role="status", **said["flags-words"])
        looks = [
            html.Span(id="flags-look", **said["flags-look"]),
            html.Span("Close", className="shut"),
        ]
        summary = html.Summary([words, *looks])
        return html.Details([summary, body], id="flags", **said["flags"])

    def description(self, visit: Visit) -> dict[str, dict[str, Any]]:
        """The properties of the line that opens the review, by id."""
        (moves, warning), parts = self._flagged(visit), []
        masked = _masked(visit) if moves else set()
        if here := [move for move in moves if move in masked]:
            parts.append(read_selection(visit).masked_words(here))
        return {
            "flags-words": {"children": " ".join(filter(None, [warning, *parts]))},
            "flags-look": {"children": f"Look at {'them' if moves[1:] else 'it'}"},
            "flags": {
                "hidden": not (warning or parts),
                "className": f"notice {'warning' * bool(warning)}",
            },
        }

    def _flagged(self, visit: Visit) -> tuple[list[Move], str]:
        """The moves that the page's answer rests on, or would without masks, and the warning."""
        # The bar says why a selection is refused.
        with suppress(InputError):
            chosen = read_selection(visit).all_rows if self.walks else read_sample(visit).selection
            return flagged_in(visit.source, chosen, self.walks)
        return [], ""

    def _show(self, visit: Visit, series: Any, masked: set[Move], boxes: bool = True) -> None:
        dataset = visit.source.dataset
        if not (moves := [move for move in self._flagged(visit)[0] if str(move.series) == series]):
            return
        gone = [move for move in moves if move in masked]
        logs = bool(dataset.plan and dataset.plan.log_returns)
        figure = flagged_figure(dataset.returns[moves[0].series], moves, gone, logs)
        set_props(f"{self._name}-plot", {"figure": figure})
        if boxes:
            options = [{"label": _label(move), "value": move.name} for move in moves]
            set_props(f"{self._name}-boxes", {"options": options, "value": [m.name for m in gone]})

    def _mask(self, visit: Visit, series: Any, masked: set[Move], boxes: bool = True) -> None:
        mask, unmask = shortest_names(moves_of_dataset(visit.source.dataset), masked)
        self._settings.set(mask=mask, unmask=unmask)
        self._show(visit, series, masked, boxes)

    def _mask_at_once(self, key: str, reasons: tuple[str, ...]) -> None:
        series = State(f"{self._name}-series", "value")

        @callback(Input(f"{self._name}-{key}", "n_clicks"), series, self._settings.state)
        def mask(_: int, shown: Any, values: Any) -> None:
            moves = moves_of_dataset((visit := visit_of(values)).source.dataset)
            self._mask(visit, shown, {move for move in moves if move.reason in reasons})


def _label(move: Move) -> str:
    guess = "" if move.reason == "jump" else f", perhaps a {move.reason}"
    return f"{row_label(move.dates[0])}: {move.size:+.0%}{guess}"


def _masked(visit: Visit) -> set[Move]:
    return set(read_selection(visit).masks(visit.source.dataset)[0])


@remembered
def flagged_in(source: Source, selection: Selection, walks: bool) -> tuple[list[Move], str]:
    if not (dataset := source.dataset).flags:
        return [], ""
    sample = Sample(source, selection)
    rows = (sample.table if walks else sample.selected).returns
    return moves_in(moves_of_dataset(dataset), rows), flag_warning(dataset, rows)
