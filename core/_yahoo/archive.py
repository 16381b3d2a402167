"""Downloaded histories in the cache, and the refreshes that are under way."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from factorscope.core._store import Cache
from factorscope.core._yahoo.history import History

_LIMIT = 512 * 2**20
# Newest first. The number changes with the form of a History: 1 has no record of repair.
_KEYS = ("history/2/{}", "history/1/{}")
# After this, what an interrupted refresh had fetched is itself in need of one.
_RESUMED_WITHIN = timedelta(hours=12)


class Archive:
    """Never raises for the disk: `problem` says what is wrong with it."""

    def __init__(self) -> None:
        self._cache = Cache("yahoo", _LIMIT)

    @property
    def problem(self) -> str | None:
        return self._cache.problem

    def get(self, ticker: str) -> History | None:
        keys = [key.format(ticker) for key in _KEYS]
        found = self._cache.get_many(keys)
        return next((History.from_json(found[key]) for key in keys if key in found), None)

    def put(self, ticker: str, history: History) -> None:
        self._cache.put_many({_KEYS[0].format(ticker): history.to_json()})

    def begin_refresh(self, tickers: Sequence[str], start: date, end: date) -> datetime:
        """When this refresh began: now, unless the same one was left unfinished."""
        key, now = _refresh_key(tickers, start, end), datetime.now(UTC)
        if begun := self._cache.get_many([key]).get(key):
            then = datetime.fromisoformat(begun)
            if timedelta(0) <= now - then < _RESUMED_WITHIN:
                return then
        self._cache.put_many({key: now.isoformat()})
        return now

    def end_refresh(self, tickers: Sequence[str], start: date, end: date) -> None:
        self._cache.put_many({_refresh_key(tickers, start, end): None})


def _refresh_key(tickers: Sequence[str], start: date, end: date) -> str:
    request = f"{start} {end} {' '.join(sorted(tickers))}"
    return f"refresh/1/{hashlib.sha256(request.encode()).hexdigest()}"
