"""Why a request brought no prices, in plain words."""

import re
from enum import Enum
from typing import Any

# libcurl has one error for every time-out; only its words tell that nothing was reached.
_NEVER_CONNECTED = re.compile("Failed to connect|Connection timed out|Resolving timed out")
# libcurl's codes for a transfer that began and broke off: HTTP/2, partial, empty, send, receive.
_BROKEN_OFF = {16, 18, 52, 55, 56, 92}


class Failure(Enum):
    """Why a ticker has no prices, and what to do."""

    UNKNOWN = "Yahoo does not know this ticker. Check its spelling; it may be delisted."
    NO_PRICES = "Yahoo has no prices for these dates. Choose other dates."
    EMPTY = "Yahoo's reply held no prices. Try other dates, or try again later."
    UNREADABLE = "Yahoo's reply could not be read. Try again later, or upgrade yfinance."
    TIMEOUT = "Yahoo did not answer in time. Try again."
    DROPPED = "The connection dropped before Yahoo had answered. Try again."
    OUTAGE = "Yahoo is having an outage, or refuses requests. Try later; what arrived is kept."
    RATE_LIMIT = "Yahoo is limiting requests. Try again in a few minutes; what arrived is kept."
    OFFLINE = "Yahoo cannot be reached: you seem to be offline. Check the connection or proxy."


class RefusedError(Exception):
    """Carries a failure out through yfinance, which would blame the ticker for it."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.value)
        self.failure = failure


def failure_of_reply(reply: Any) -> Failure | None:
    """What is wrong with an HTTP reply to a request for prices, if it says so itself."""
    status = reply.status_code
    if status < 400 and reply.content.count(b'"error":null'):
        return None  # Spares the usual reply a second parsing.
    try:
        body = reply.json()
        said = (body.get("chart") or body.get("finance") or {}).get("error")
    except (ValueError, AttributeError):
        body, said = {}, None
    if not said:
        return Failure.OUTAGE if status >= 400 else None
    # Only the price service itself can speak of a ticker. "finance" is the gateway before it.
    if "chart" in body and status in (200, 400, 404):
        if "doesn't exist for startDate" in str(said):
            return Failure.NO_PRICES
        if "delisted" in str(said):
            return Failure.UNKNOWN
    return Failure.OUTAGE


def failure_of_error(error: BaseException) -> Failure:
    """What an exception from yfinance means."""
    if isinstance(error, RefusedError):
        return error.failure
    # By name, because requests and curl_cffi each have their own classes.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return Failure.RATE_LIMIT
    if "ProxyError" not in kinds and (
        getattr(error, "code", None) in _BROKEN_OFF or "Connection aborted" in str(error)
    ):
        return Failure.DROPPED
    if kinds & {"ConnectionError", "ProxyError"}:
        return Failure.OFFLINE
    if kinds & {"Timeout", "TimeoutError"}:
        return Failure.OFFLINE if _NEVER_CONNECTED.search(str(error)) else Failure.TIMEOUT
    if "YFDataException" in kinds:  # Yahoo's "Will be right back" page.
        return Failure.OUTAGE
    if kinds & {"YFPricesMissingError", "YFTzMissingError"}:
        return Failure.EMPTY
    # Over requests, yfinance meets a transport error by naming a class that only curl_cffi has.
    if isinstance(error, AttributeError) and isinstance(error.__context__, OSError):
        return failure_of_error(error.__context__)
    return Failure.UNREADABLE
