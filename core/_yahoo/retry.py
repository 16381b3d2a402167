"""When to ask Yahoo again, and when to stop asking."""

from collections.abc import Callable
from datetime import date
from typing import Any

from factorscope.core._yahoo.history import History
from factorscope.core._yahoo.request import Failure, request

# Seconds to wait before each further attempt.
_WAITS = {
    Failure.RATE_LIMIT: (5, 15, 45, 120),
    Failure.OFFLINE: (2,),
    Failure.TIMEOUT: (2,),
    Failure.UNREADABLE: (2,),
}
# How many tickers in a row may end this way before the rest are not asked for.
_PATIENCE = {Failure.RATE_LIMIT: 1, Failure.OFFLINE: 1, Failure.TIMEOUT: 3, Failure.UNREADABLE: 5}


class Retrier:
    """The requests of one download. Once it gives up, every ticker fails for that reason."""

    def __init__(self, session: Any, sleep: Callable[[float], object]) -> None:
        self._session = session
        self._sleep = sleep
        self._connected = False
        self._streak: list[Failure] = []
        self._given_up: Failure | None = None

    def fetch(
        self, ticker: str, start: date, end: date, say: Callable[[str], object]
    ) -> History | Failure:
        """One ticker's history, or why there is none. `say` hears of each wait."""
        if self._given_up:
            return self._given_up
        failures: list[Failure] = []
        while isinstance(result := request(ticker, start, end, self._session), Failure):
            self._connected |= result is not Failure.OFFLINE
            # A connection that dropped may return; one that never was should be reported at once.
            waits = _WAITS.get(result, ())[failures.count(result) :] if self._connected else ()
            if not waits:
                self._count(result)
                return result
            failures.append(result)
            cause = "Yahoo is limiting requests" if result is Failure.RATE_LIMIT else "No answer"
            say(f"{cause}. Trying {ticker} again in {waits[0]} s")
            self._sleep(waits[0])
        self._connected, self._streak = True, []
        return result

    def _count(self, failure: Failure) -> None:
        self._streak = [*self._streak, failure] if failure in self._streak else [failure]
        if len(self._streak) == _PATIENCE.get(failure):
            self._given_up = failure
