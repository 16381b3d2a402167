"""One ticker's prices through yfinance."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._yahoo.failure import (
    Failure,
    RefusedError,
    failure_of_error,
    failure_of_reply,
)
from factorscope.core._yahoo.history import History, by_day
from factorscope.core._yahoo.own_files import abandon_files, own_files
from factorscope.core._yahoo.repair import changes, in_one_unit

# Seconds to connect and to read. yfinance tries three hosts in turn, so a network that
# swallows packets costs three times the first.
_TIMEOUT = (3, 15)

# yfinance has one session and one set of settings for the whole process.
_using_yfinance = threading.Lock()


class _Replies:
    """Stands between yfinance and its client, because yfinance drops a reply's HTTP status.

    Replies are kept, so that repairing a history does not fetch it a second time.
    """

    def __init__(self, get: Callable[..., Any]) -> None:
        self._get = get
        self._kept: dict[str, Any] = {}
        self.interrupted = False

    def __call__(self, url: str, params: Any = None, timeout: Any = None) -> Any:
        key = f"{url} {sorted((params or {}).items())}"
        if key not in self._kept:
            try:
                reply = self._get(url, params, _TIMEOUT)
            except Exception:
                self.interrupted = True
                raise
            if "/finance/chart/" in url and (failure := failure_of_reply(reply)):
                if params["interval"] == "1d":
                    raise RefusedError(failure)
                # Yahoo answers 422 where it has no hourly prices for a repair.
                self.interrupted |= failure is Failure.OUTAGE and reply.status_code != 422
                reply = self._without_prices(url)
            self._kept[key] = reply
        return self._kept[key]

    def _without_prices(self, url: str) -> SimpleNamespace:
        """An empty reply. After a refusal, repair would forget the currency and fail."""
        body = next(reply for key, reply in self._kept.items() if key.startswith(url)).json()
        body["chart"]["result"][0]["indicators"] = {"quote": [{}]}
        return SimpleNamespace(text="", json=lambda: body)


def request(ticker: str, start: date, end: date, repair: bool = True) -> History | Failure:
    """Ask once for the adjusted closes from `start` to `end`, both included."""
    with _yfinance() as (yf, replies):
        from peewee import PeeweeException

        fetched = datetime.now(UTC)
        try:
            try:
                quotes = _table(source := yf.Ticker(ticker), start, end)
            except PeeweeException:
                # A damaged file or a full disk must not fail a ticker for the sake of a cache.
                abandon_files(yf.cache)
                quotes = _table(source := yf.Ticker(ticker), start, end)
            raw, about = _dated(quotes["Adj Close"]), source.get_history_metadata()
        except Exception as error:  # An odd reply surfaces from yfinance as any kind of error.
            return failure_of_error(error)
        if raw.empty:
            return Failure.EMPTY
        name, currency = about.get("longName"), about.get("currency")
        fund = about.get("instrumentType") in ("ETF", "MUTUALFUND")
        history = History(start, end, fetched, raw, name, currency, fund=fund)
        if not repair or not history.awaits_repair(ticker):
            return history
        # Repair asks for hourly prices too, and does without them only while errors are hidden.
        yf.config.debug.hide_exceptions = True
        try:
            with np.errstate(all="ignore"):
                repaired = _table(source, start, end, repair=True)
        except Exception as error:
            if failure_of_error(error) is Failure.RATE_LIMIT:
                return Failure.RATE_LIMIT
            repaired = quotes
        checked = repaired is not quotes and not replies.interrupted
    closes = _dated(in_one_unit(repaired["Adj Close"], quotes))
    return replace(history, closes=closes, repairs=changes(raw, closes), checked=checked)


def _table(source: Any, start: date, end: date, repair: bool = False) -> pd.DataFrame:
    after = end + timedelta(days=1)
    return source.history(start=start, end=after, auto_adjust=False, actions=False, repair=repair)


def _dated(closes: pd.Series) -> pd.Series:
    closes = closes.dropna()
    # The exchange's own calendar day: by way of UTC, Asian closes would move a day back.
    return by_day(pd.DatetimeIndex(closes.index).tz_localize(None), closes)


@contextmanager
def _yfinance() -> Iterator[tuple[Any, _Replies]]:
    import yfinance as yf
    from yfinance.data import YfData

    with _using_yfinance, own_files(yf.cache):
        # It remembers replies, failures included, which would defeat a retry or a refresh.
        YfData.cache_get.cache_clear()
        logger, silence = logging.getLogger("yfinance"), logging.NullHandler()
        hidden = yf.config.debug.hide_exceptions
        yf.config.debug.hide_exceptions = False
        logger.addHandler(silence)
        client = YfData()
        client.get = replies = _Replies(client.get)
        try:
            yield yf, replies
        finally:
            del client.get
            logger.removeHandler(silence)
            yf.config.debug.hide_exceptions = hidden
