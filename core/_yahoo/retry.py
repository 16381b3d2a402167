"""When to ask Yahoo again, whose fault a failure is, and when to stop asking."""

from collections.abc import Callable
from datetime import date

from factorscope.core._yahoo.failure import Failure
from factorscope.core._yahoo.history import History
from factorscope.core._yahoo.request import request

MARKET = {"SPX": "^GSPC", "VIX": "^VIX"}
# Days on which both market series are known to have prices.
_OPEN_DAYS = date(2019, 1, 8), date(2019, 1, 10)

# What the progress line says, and the seconds to wait before each further attempt.
_WAITS = {
    Failure.RATE_LIMIT: ("Yahoo is limiting requests", (5, 15, 45, 120)),
    Failure.OUTAGE: ("Yahoo answers with errors", (2, 10)),
    Failure.DROPPED: ("The connection dropped", (2,)),
    Failure.OFFLINE: ("No answer", (2,)),
    Failure.TIMEOUT: ("No answer", (2,)),
    Failure.UNREADABLE: ("No usable answer", (2,)),
}
# How many tickers in a row may be tried in vain, even though Yahoo answers for another.
_PATIENCE = {Failure.RATE_LIMIT: 1, Failure.TIMEOUT: 3}
_USUAL_PATIENCE = 5
# These blame the ticker or the dates, and a Yahoo that is down says them of everything.
_VERDICTS = (Failure.UNKNOWN, Failure.NO_PRICES, Failure.EMPTY)


class Retrier:
    """The requests of one download.

    A failure is the ticker's own only if Yahoo still answers for a witness: a ticker that is
    known to have prices. Otherwise the download gives up, and the rest fail for that reason.
    """

    def __init__(self, sleep: Callable[[float], object]) -> None:
        self._sleep = sleep
        self._connected = False
        self._witness: tuple[str, date, date] | None = None
        self._in_vain = 0
        self.given_up: Failure | None = None

    def fetch(
        self, ticker: str, start: date, end: date, say: Callable[[str], object]
    ) -> History | Failure:
        """One ticker's history, or why there is none. `say` hears of each wait."""
        if self.given_up:
            return self.given_up
        failures: list[Failure] = []
        while isinstance(result := self._attempt(ticker, start, end), Failure):
            self._connected |= result is not Failure.OFFLINE
            if result in _VERDICTS:
                self._in_vain = 0
                return result
            cause, waits = _WAITS[result]
            # A connection that was lost may return; one that never was is reported at once.
            if not self._connected or failures.count(result) == len(waits):
                return self._settle(ticker, result)
            seconds = waits[failures.count(result)]
            failures.append(result)
            say(f"{cause}. Trying {ticker} again in {seconds} s")
            self._sleep(seconds)
        days = result.closes.index[-3:]
        self._connected, self._in_vain = True, 0
        self._witness = ticker, days[0].date(), days[-1].date()
        return result

    def _attempt(self, ticker: str, start: date, end: date) -> History | Failure:
        result = request(ticker, start, end)
        if result is Failure.UNKNOWN and ticker in MARKET.values():
            return Failure.OUTAGE
        return (self._outage(ticker) or result) if result in _VERDICTS else result

    def _settle(self, ticker: str, failure: Failure) -> Failure:
        """The reason to report for a ticker that was tried in vain."""
        self._in_vain += 1
        if not self._connected or self._in_vain >= _PATIENCE.get(failure, _USUAL_PATIENCE):
            self.given_up = failure
        else:
            self.given_up = self._outage(ticker)
        if self.given_up is None and failure is Failure.OFFLINE:
            return Failure.DROPPED
        return self.given_up or failure

    def _outage(self, suspect: str) -> Failure | None:
        """What is wrong with Yahoo as a whole, if anything."""
        market = next(symbol for symbol in MARKET.values() if symbol != suspect)
        result = request(*self._witness or (market, *_OPEN_DAYS), repair=False)
        if isinstance(result, History):
            return None
        return Failure.OUTAGE if result in (*_VERDICTS, Failure.DROPPED) else result
