"""Under the bands: what one track is made of, and the events in sentences."""

from typing import Any

import pandas as pd
from dash import html, set_props

from factorscope.app._components import (
    Gate,
    button,
    caption,
    card,
    graph,
    period_settings,
    row,
)
from factorscope.app._figures import EVENT_MARKS, growth_figure, members_figure
from factorscope.app._pages.rolling.settings import RollingSettings
from factorscope.app._services import Visit
from factorscope.core._base import listed, row_label
from factorscope.core._panels import Selection, why_not_returns
from factorscope.core._tracks import FactorHistory

_MAIN = 5
# In parts of a track's largest loading: a main series is above one, and no member below the other.
_JOINS, _LEAVES = 0.6, 0.4


def layout(gate: Gate) -> html.Div:
    track = card(
        None,
        row(html.H2(id="track-name"), row(id="track-steps", kind="row close"), kind="row apart"),
        html.P(id="track-text"),
        html.H3("Its members' loadings, window by window"),
        graph("track-members", "low"),
        html.Div([html.H3("Cumulative return"), graph("track-return", "tiny")], id="track-growth"),
        caption(
            "The name is a suggestion. The return is that of its members, hedged against the "
            "market and the other factors, at gross weight 1. The weights use hindsight."
        ),
        gate=gate,
        kind="instant",
        id="track",
    )
    events = card(
        "What happened",
        html.Ol(id="tracks-list", tabIndex=0),
        caption(id="tracks-hint"),
        gate=gate,
        kind="instant",
    )
    return row(track, events, kind="pair", id="tracks-story", hidden=True)


def show(visit: Visit, settings: RollingSettings, history: FactorHistory, done: bool) -> str:
    """Fill both cards once the run is done. Returns the track on show."""
    set_props("tracks-story", {"hidden": not done})
    if not done:
        return ""
    told, tracks = history.story(), list(history.names.index)
    # Unless one is chosen: that of the largest event, or else the largest after the market.
    usual = told["track"][told["size"].idxmax()] if len(told) else tracks[len(tracks) > 1]
    track = visit.text("track") if visit.text("track") in tracks else usual
    place = tracks.index(track)
    steps = [
        button(word, sets={"track": tracks[(place + way) % len(tracks)]})
        for word, way in (("Previous", -1), ("Next", 1))
    ]
    for part, props in {
        "track-name": {"children": history.names[track]},
        "track-steps": {"children": steps},
        "track-text": {"children": _about(history, track)},
        "track-members": {"figure": members_figure(history, track)},
        "track-return": {"figure": growth_figure(history.returns[track].fillna(0))},
        "track-growth": {"hidden": bool(why_not_returns(settings.source.dataset))},
        "tracks-list": {"children": _list(settings, told, track)},
        "tracks-hint": {"children": "A date selects its period." * bool(len(told))},
    }.items():
        set_props(part, props)
    return str(track)


def period_of(settings: RollingSettings, first: Any, rows: Any) -> dict[str, Any]:
    """The settings for the state that begins on a row: at most a window, and enough to fit."""
    index, walked = settings.source.returns.index, settings.walked
    length = min(max(int(rows), settings.window_rows // 3), settings.window_rows)
    stop = min(walked.start + int(first) + length, walked.stop)
    start = min(walked.start + int(first), stop - settings.window_rows // 3)
    return period_settings(Selection().over(index, range(start, stop)))


def _about(history: FactorHistory, track: str) -> str:
    shares, loadings = history.strength[track].dropna(), history.loadings(track).dropna(how="all")
    words = (
        f"Seen in {len(shares):,} of {len(history.strength):,} windows, with {shares.mean():.1%} "
        f"of the variance on average and {shares.max():.1%} in that to "
        f"{row_label(shares.idxmax())}."
    )
    part = max(len(loadings) // 4, 1)
    early, late = (rows.mean().abs() for rows in (loadings.head(part), loadings.tail(part)))
    early, late = early / early.max(), late / late.max()
    first, last = (own[own > _JOINS].nlargest(_MAIN).index for own in (early, late))
    # Members of like size swap places by chance, which is no change of members.
    if (late[first] > _LEAVES).all() and (early[last] > _LEAVES).all():
        return f"{words} Its main series are {listed(last)}."
    return f"{words} At first its main series were {listed(first)}, and at last {listed(last)}."


def _list(settings: RollingSettings, told: pd.DataFrame, chosen: str) -> list[html.Li]:
    items = []
    for number, event in told.iterrows():
        # The event's number keeps the ids of two buttons apart.
        sets = period_of(settings, event["row"], event["rows"])
        sets |= {"track": event["track"], "event": number}
        words: list[Any] = [
            f"{EVENT_MARKS[event['event']][1]} {event['sentence']} ",
            html.Small(event["series"]),
        ]
        items.append(
            html.Li(
                [button(row_label(event["date"]), sets=sets), html.Span(words)],
                className="chosen" * (event["track"] == chosen),
            )
        )
    return items or [html.Li("No factor appeared, faded or changed much on any one day.")]
