"""One request through yfinance, with its failures put in plain words."""

import logging
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from enum import Enum
from typing import Any

from factorscope.core._store import home, private_folder
from factorscope.core._yahoo.history import History, by_day

# Seconds to connect and to read. yfinance tries three hosts in turn, so a network that
# swallows packets costs three times the first.
_TIMEOUT = (3, 15)
# libcurl has one error for every time-out; only its words tell that nothing was reached.
_NEVER_CONNECTED = re.compile("Failed to connect|Connection timed out|Resolving timed out")

# yfinance has one session and one set of settings for the whole process.
_using_yfinance = threading.Lock()


class Failure(Enum):
    """Why a ticker has no prices, and what to do."""

    UNKNOWN = "Yahoo does not know this ticker. Check its spelling; it may be delisted."
    NO_PRICES = "Yahoo has no prices for these dates. Choose other dates."
    EMPTY = "Yahoo's reply held no prices. Try other dates, or try again later."
    UNREADABLE = "Yahoo's reply could not be read. Try again later, or upgrade yfinance."
    TIMEOUT = "Yahoo did not answer in time. Try again."
    RATE_LIMIT = "Yahoo is limiting requests. Try again in a few minutes; what arrived is kept."
    OFFLINE = "Yahoo cannot be reached: you seem to be offline. Check the connection or proxy."


def request(ticker: str, start: date, end: date, session: Any) -> History | Failure:
    """Ask once for the adjusted closes from `start` to `end`, both included."""
    with _yfinance() as yf:
        from peewee import PeeweeException

        try:
            try:
                return _history(yf.Ticker(ticker, session=session), start, end)
            except PeeweeException:
                # A damaged file or a full disk must not fail a ticker for the sake of a cache.
                _abandon_files(yf)
                return _history(yf.Ticker(ticker, session=session), start, end)
        except Exception as error:  # An odd reply surfaces from yfinance as any kind of error.
            failure = _classify(error)
    if failure is Failure.NO_PRICES:  # An answer too, and worth caching.
        return History(start, end, datetime.now(UTC), by_day([], []))
    return failure


def _history(source: Any, start: date, end: date) -> History | Failure:
    fetched = datetime.now(UTC)
    table = source.history(
        start=start, end=end + timedelta(days=1), auto_adjust=False, actions=False, timeout=_TIMEOUT
    )
    closes = table["Adj Close"].dropna()
    if closes.empty:
        return Failure.EMPTY
    # The exchange's own calendar day: by way of UTC, Asian closes would move a day back.
    closes = by_day(closes.index.tz_localize(None), closes)
    about = source.get_history_metadata()
    return History(start, end, fetched, closes, about.get("longName"), about.get("currency"))


def _classify(error: BaseException) -> Failure:
    # By name, because requests and curl_cffi each have their own classes.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return Failure.RATE_LIMIT
    if kinds & {"ConnectionError", "ProxyError"}:
        return Failure.OFFLINE
    if kinds & {"Timeout", "TimeoutError"}:
        return Failure.OFFLINE if _NEVER_CONNECTED.search(str(error)) else Failure.TIMEOUT
    if "YFPricesMissingError" in kinds:
        reason = getattr(error, "yahoo_reason", None) or ""
        if "doesn't exist for startDate" in reason:
            return Failure.NO_PRICES
        if "delisted" in reason:
            return Failure.UNKNOWN
        return Failure.UNREADABLE if reason else Failure.EMPTY
    # A ticker without a time zone is looked up at a second address, which answers 401 or 404.
    status = getattr(getattr(error, "response", None), "status_code", None)
    if "YFTzMissingError" in kinds or status in (401, 404):
        return Failure.UNKNOWN
    # Over requests, yfinance meets a transport error by naming a class that only curl_cffi has.
    if isinstance(error, AttributeError) and isinstance(error.__context__, OSError):
        return _classify(error.__context__)
    return Failure.UNREADABLE


@contextmanager
def _yfinance() -> Iterator[Any]:
    import yfinance as yf
    from yfinance.data import YfData

    with _using_yfinance:
        _confine_files(yf)
        # It remembers replies, failures included, which would defeat a retry or a refresh.
        YfData.cache_get.cache_clear()
        logger, silence = logging.getLogger("yfinance"), logging.NullHandler()
        hidden = yf.config.debug.hide_exceptions
        yf.config.debug.hide_exceptions = False
        logger.addHandler(silence)
        try:
            yield yf
        finally:
            logger.removeHandler(silence)
            yf.config.debug.hide_exceptions = hidden


def _confine_files(yf: Any) -> None:
    """Keep yfinance's cookie and time zone files in a folder private to this user."""
    with suppress(OSError):  # yfinance does without its files when it has no folder.
        private_folder("yfinance")
    yf.set_tz_cache_location(str(home() / "yfinance"))


def _abandon_files(yf: Any) -> None:
    """Do without those files in this process, and let the next one start them afresh."""
    yf.cache.get_tz_cache().dummy = yf.cache.get_cookie_cache().dummy = True
    with suppress(OSError):
        for path in (home() / "yfinance").glob("*.db*"):
            path.unlink()
