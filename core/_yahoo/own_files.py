"""yfinance's cookie and time zone files, which are ours only for the length of a request."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from factorscope.core._store import home, private_folder

_abandoned: set[Path] = set()


@contextmanager
def own_files(cache: Any) -> Iterator[None]:
    """Point `yfinance.cache` at a private folder, then put back what the user's program had.

    yfinance's `set_tz_cache_location` cannot be undone, and moves no file that is already open.
    """
    folder = home() / "yfinance"
    with suppress(OSError):  # yfinance does without its files when it has no folder.
        private_folder("yfinance")
    with ExitStack() as stack:

        def swap(owner: Any, name: str, value: Any) -> None:
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)

        swap(cache._TzCacheManager, "_tz_cache", None)
        swap(cache._CookieCacheManager, "_Cookie_cache", None)
        for proxy in (cache.tz_db_proxy, cache.Cookie_db_proxy):
            swap(proxy, "obj", None)
        for files in (cache._TzDBManager, cache._CookieDBManager):
            swap(files, "_cache_dir", str(folder))
            swap(files, "_db", None)
            stack.callback(files.close_db)
        if folder in _abandoned:
            _switch_off(cache)
        yield


def abandon_files(cache: Any) -> None:
    """Do without the files in this process, and let the next one start them afresh."""
    _abandoned.add(folder := home() / "yfinance")
    _switch_off(cache)
    with suppress(OSError):
        for path in folder.glob("*.db*"):
            path.unlink()


def _switch_off(cache: Any) -> None:
    cache.get_tz_cache().dummy = cache.get_cookie_cache().dummy = True
