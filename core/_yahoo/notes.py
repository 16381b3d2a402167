"""What the user is told about a download."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from factorscope.core._base import counted, listed
from factorscope.core._panels import Note
from factorscope.core._yahoo.history import History, Repair
from factorscope.core._yahoo.retry import MARKET


def source_notes(got: Mapping[str, History], last: date) -> list[Note]:
    notes = [Note("detected", "Closes from Yahoo Finance, adjusted for splits and dividends.")]
    currencies = sorted({history.currency for history in got.values() if history.currency})
    if len(currencies) > 1:
        text = (
            f"Prices are in {', '.join(currencies)} and were not converted. Markets that close "
            "at different hours also look less correlated from day to day than they are."
        )
        notes.append(Note("flagged", text))
    live = tuple(
        ticker
        for ticker, history in got.items()
        if not history.between(history.fetched.date(), last).empty
    )
    if live:
        text = "The last price was fetched on its own day, so it may not be the close."
        notes.append(Note("flagged", text, live))
    return notes


def repair_notes(got: Mapping[str, History], first: date, last: date) -> list[Note]:
    """Every return that repair changed within the days asked, the largest change first."""
    repairs = [
        (ticker, repair)
        for ticker, history in got.items()
        # The first day has a price and no return.
        for opening in [str(history.between(first, last).index[0].date())]
        for repair in history.repairs
        if opening < repair.day <= str(last)
    ]
    repairs.sort(key=lambda found: -np.nan_to_num(abs(found[1].before - found[1].after)))
    notes = []
    if repairs:
        lines = tuple(_change(*found) for found in repairs)
        tickers = list(dict.fromkeys(ticker for ticker, _ in repairs))
        text = (
            f"Repaired {counted(len(lines), 'return')} of {listed(tickers)}: Yahoo "
            "mixes up units such as pence and pounds, and misplaces dividends and splits. "
            f"The largest change is {lines[0]}."
        )
        notes.append(Note("converted", text, lines))
    if left := tuple(ticker for ticker, history in got.items() if history.awaits_repair(ticker)):
        text = (
            f"The check of {listed(left)} for Yahoo's usual faults could not be finished, so some "
            "may remain. Downloading again repeats it."
        )
        notes.append(Note("flagged", text, left))
    return notes


def _change(ticker: str, repair: Repair) -> str:
    before = "none" if np.isnan(repair.before) else f"{repair.before:+,.2%}"
    return f"{ticker} on {repair.day}, from {before} to {repair.after:+,.2%}"


def shortfall_notes(histories: Mapping[str, History], reasons: Mapping[str, str]) -> list[Note]:
    stale = {symbol: reason for symbol, reason in reasons.items() if symbol in histories}
    notes = [
        Note(
            "flagged",
            f"Prices from an earlier download, which may lack some of these dates, stand in for "
            f"{listed(group)}. {reason}",
            group,
        )
        for reason, group in by_reason(stale).items()
    ]
    for name, symbol in MARKET.items():
        if symbol not in histories:
            notes.append(Note("flagged", f"{name} is missing. {reasons[symbol]}", (name,)))
    return notes


def by_reason(reasons: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    return {
        reason: tuple(ticker for ticker in reasons if reasons[ticker] == reason)
        for reason in dict.fromkeys(reasons.values())
    }
