"""Adjusted closes for a list of tickers, cached one by one, and a dataset made of them."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import Any

import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import Dataset, Note
from factorscope.core._reading import returns_from_prices
from factorscope.core._store import Cache
from factorscope.core._yahoo.history import History, by_day
from factorscope.core._yahoo.indices import describe, parse_tickers
from factorscope.core._yahoo.request import Failure
from factorscope.core._yahoo.retry import Retrier

MARKET = {"SPX": "^GSPC", "VIX": "^VIX"}
_EARLIEST = date(1900, 1, 1)
_CACHE_LIMIT = 512 * 2**20
_KEY = "history/1/{}"  # The number changes with the form of a cached History.


@dataclass(frozen=True)
class Study:
    """A ready-made download: `index` is a key of `INDICES`."""

    name: str
    index: str
    start: str
    end: str
    caveat: str


PAPER_STUDY = Study(
    name="S&P 500, 2000–2015",
    index="sp500",
    start="2000-01-01",
    end="2015-12-31",
    caveat=(
        "These are recent members of the index, so companies that failed, merged or left it "
        "are missing: the panel holds survivors, and is not the paper's exact 378 stocks."
    ),
)


@dataclass(frozen=True, eq=False)
class Download:
    """What a download got.

    Attributes:
        prices: (T, N) adjusted closes by date, NaN where a ticker has none.
        market: Closes of SPX and VIX. One that could not be had is left out, with a note.
        failed: The reason, by ticker, for each one that is not in `prices`.
        notes: Anything else that the user should know.
        names: Company names as Yahoo gave them.
    """

    prices: pd.DataFrame = field(repr=False)
    market: pd.DataFrame = field(repr=False)
    failed: dict[str, str]
    notes: tuple[Note, ...]
    names: dict[str, str] = field(default_factory=dict, repr=False)


def download(
    tickers: Sequence[str],
    start: str | date,
    end: str | date,
    *,
    refresh: bool = False,
    session: Any = None,
    progress: Callable[[int, int, str], object] | None = None,
    sleep: Callable[[float], object] = time.sleep,
) -> Download:
    """Daily adjusted closes from `start` to `end`, both included, with SPX and VIX.

    Each ticker is cached as it arrives, so a download that was killed resumes.

    Args:
        tickers: Yahoo symbols, read as `parse_tickers` reads them.
        start: A date, or YYYY-MM-DD.
        end: Likewise. A day in the future means today.
        refresh: Ask Yahoo even for what is cached.
        session: An HTTP session for yfinance to use in place of its own.
        progress: Called with (done, total, message). The total includes SPX and VIX.
        sleep: Waits out a back-off, given in seconds.

    Raises:
        InputError: A ticker or date is malformed, or no ticker has prices.
    """
    wanted = parse_tickers(tickers if isinstance(tickers, str) else " ".join(map(str, tickers)))
    first, last = _days(start, end)
    # The market goes first, so that a rate limit late in a long run does not cost it.
    symbols = list(dict.fromkeys([*MARKET.values(), *wanted]))
    report = progress or (lambda done, total, message: None)
    cache = Cache("yahoo", _CACHE_LIMIT)
    retrier = Retrier(session, sleep)

    histories: dict[str, History] = {}
    reasons: dict[str, str] = {}
    for done, symbol in enumerate(symbols):
        say = partial(report, done, len(symbols))
        say(f"Getting {symbol}")
        key = _KEY.format(symbol)
        cached = cache.get_many([key])
        history = History.from_json(cached[key]) if cached else None
        if history is None or refresh or not history.covers(first, last):
            # The cached days are asked for again with the new ones: see History.
            span = (min(first, history.start), max(last, history.end)) if history else (first, last)
            result = retrier.fetch(symbol, *span, say)
            if isinstance(result, Failure):
                reasons[symbol] = result.value
            elif result.closes.empty and history and not history.closes.empty:
                reasons[symbol] = Failure.NO_PRICES.value  # What Yahoo withdrew is worth keeping.
            else:
                history = result
                cache.put_many({key: history.to_json()})
        if history and not history.between(first, last).empty:
            histories[symbol] = history
        else:
            reasons.setdefault(symbol, Failure.NO_PRICES.value)

    got = {ticker: histories[ticker] for ticker in wanted if ticker in histories}
    failed = {ticker: reasons[ticker] for ticker in wanted if ticker not in got}
    if not got:
        causes = (f"{listed(group)}: {reason}" for reason, group in _by_reason(failed).items())
        raise InputError(f"Nothing was downloaded. {' '.join(causes)}")
    report(len(symbols), len(symbols), f"Got {len(got)} of {len(wanted)} tickers")

    market = {name: histories[symbol] for name, symbol in MARKET.items() if symbol in histories}
    notes = _source_notes(got, last) + _shortfall_notes(histories, reasons)
    if cache.problem:
        notes.append(Note("flagged", cache.problem))
    names = {ticker: history.name for ticker, history in got.items() if history.name}
    return Download(
        _wide(got, first, last), _wide(market, first, last), failed, tuple(notes), names
    )


def as_dataset(download: Download, name: str, sectors: pd.DataFrame | None = None) -> Dataset:
    """Returns, with the market series, names, sectors and a note on each failed ticker.

    Args:
        download: What `download` returned.
        name: What the pages call the dataset.
        sectors: `name` and `sector` by ticker, used ahead of what the indices and Yahoo know.
    """
    returns, cleaning = returns_from_prices(download.prices)
    failures = [
        Note("dropped", f"Not downloaded: {listed(group)}. {reason}", group)
        for reason, group in _by_reason(download.failed).items()
    ]
    table = describe(list(returns.columns))
    nameless = table.index[table["name"] == table.index]
    table.loc[nameless, "name"] = [download.names.get(ticker, ticker) for ticker in nameless]
    if sectors is not None:
        if not {"name", "sector"} <= set(sectors.columns) or not sectors.index.is_unique:
            raise InputError(
                "The table of sectors has the wrong shape. "
                "Give the columns name and sector, and one row a ticker."
            )
        table = sectors[["name", "sector"]].reindex(table.index).astype("str").fillna(table)
    return Dataset(
        name=name,
        returns=returns,
        notes=(*download.notes, *failures, *cleaning),
        market=None if download.market.empty else download.market,
        sectors=table,
    )


def _days(start: str | date, end: str | date) -> tuple[date, date]:
    first, last, today = _day(start, "start"), _day(end, "end"), date.today()
    if first > last:
        raise InputError(f"The start, {first}, is after the end, {last}. Swap them.")
    if not _EARLIEST <= first <= today:
        raise InputError(f"The start, {first}, is out of range. Choose {_EARLIEST} to {today}.")
    return first, min(last, today)


def _day(value: str | date, role: str) -> date:
    try:
        # Only ISO dates: 01/02/2015 is two different days.
        return datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise InputError(f"The {role}, {value!r}, is not a date. Write YYYY-MM-DD.") from None


def _wide(histories: Mapping[str, History], first: date, last: date) -> pd.DataFrame:
    if not histories:
        return pd.DataFrame(index=by_day([], []).index)
    columns = {name: history.between(first, last) for name, history in histories.items()}
    return pd.concat(columns, axis=1, sort=True)


def _source_notes(got: Mapping[str, History], last: date) -> list[Note]:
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


def _shortfall_notes(histories: Mapping[str, History], reasons: Mapping[str, str]) -> list[Note]:
    stale = {symbol: reason for symbol, reason in reasons.items() if symbol in histories}
    notes = [
        Note(
            "flagged",
            f"Prices from an earlier download, which may lack some of these dates, stand in for "
            f"{listed(group)}. {reason}",
            group,
        )
        for reason, group in _by_reason(stale).items()
    ]
    for name, symbol in MARKET.items():
        if symbol not in histories:
            notes.append(Note("flagged", f"{name} is missing. {reasons[symbol]}", (name,)))
    return notes


def _by_reason(reasons: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    return {
        reason: tuple(ticker for ticker in reasons if reasons[ticker] == reason)
        for reason in dict.fromkeys(reasons.values())
    }
