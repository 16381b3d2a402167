"""Adjusted closes for a list of tickers, cached one by one, and a dataset made of them."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import partial

import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import Dataset, Note
from factorscope.core._reading import clean_prices
from factorscope.core._yahoo.archive import Archive
from factorscope.core._yahoo.failure import Failure
from factorscope.core._yahoo.history import History, by_day
from factorscope.core._yahoo.indices import describe, parse_tickers
from factorscope.core._yahoo.notes import by_reason, repair_notes, shortfall_notes, source_notes
from factorscope.core._yahoo.retry import MARKET, Retrier

_EARLIEST = date(1900, 1, 1)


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
    progress: Callable[[int, int, str], object] | None = None,
    sleep: Callable[[float], object] = time.sleep,
) -> Download:
    """Daily adjusted closes from `start` to `end`, both included, with SPX and VIX.

    Each ticker is cached as it arrives, so a download that was killed resumes, a refresh too.

    Args:
        tickers: Yahoo symbols, read as `parse_tickers` reads them.
        start: A date, or YYYY-MM-DD.
        end: Likewise. A day in the future means today.
        refresh: Ask Yahoo even for what is cached.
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
    archive, retrier = Archive(), Retrier(sleep)
    since = archive.begin_refresh(symbols, first, last) if refresh else None

    histories: dict[str, History] = {}
    reasons: dict[str, str] = {}
    for done, symbol in enumerate(symbols):
        say = partial(report, done, len(symbols))
        say(f"Getting {symbol}")
        history = archive.get(symbol)
        if (
            history is None
            or not history.covers(first, last)
            or history.awaits_repair(symbol)
            or (since is not None and history.fetched < since)
        ):
            # The cached days are asked for again with the new ones: see History.
            span = (min(first, history.start), max(last, history.end)) if history else (first, last)
            result = retrier.fetch(symbol, *span, say)
            # That there are none is an answer too, but what Yahoo withdrew is worth keeping.
            if result is Failure.NO_PRICES and (history is None or history.closes.empty):
                result = History(*span, datetime.now(UTC), by_day([], []))
            if isinstance(result, Failure):
                reasons[symbol] = result.value
            else:
                archive.put(symbol, history := result)
        if history and not history.between(first, last).empty:
            histories[symbol] = history
        else:
            reasons.setdefault(symbol, Failure.NO_PRICES.value)
    if refresh and not retrier.given_up:
        archive.end_refresh(symbols, first, last)

    got = {ticker: histories[ticker] for ticker in wanted if ticker in histories}
    failed = {ticker: reasons[ticker] for ticker in wanted if ticker not in got}
    if not got:
        causes = (f"{listed(group)}: {reason}" for reason, group in by_reason(failed).items())
        raise InputError(f"Nothing was downloaded. {' '.join(causes)}")
    report(len(symbols), len(symbols), f"Got {len(got)} of {len(wanted)} tickers")

    market = {name: histories[symbol] for name, symbol in MARKET.items() if symbol in histories}
    notes = source_notes(got, last) + repair_notes(got, first, last)
    notes += shortfall_notes(histories, reasons)
    if archive.problem:
        notes.append(Note("flagged", archive.problem))
    names = {ticker: history.name for ticker, history in got.items() if history.name}
    return Download(
        _wide(got, first, last), _wide(market, first, last), failed, tuple(notes), names
    )


def as_dataset(download: Download, name: str) -> Dataset:
    """Returns, with the market series, names, sectors and a note on each failed ticker."""
    cleaned = clean_prices(download.prices, adjusted=True)
    failures = [
        Note("dropped", f"Not downloaded: {listed(group)}. {reason}", group)
        for reason, group in by_reason(download.failed).items()
    ]
    table = describe(list(cleaned.returns.columns))
    nameless = table.index[table["name"] == table.index]
    table.loc[nameless, "name"] = [download.names.get(ticker, ticker) for ticker in nameless]
    return replace(
        cleaned,
        name=name,
        notes=(*download.notes, *failures, *cleaned.notes),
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
