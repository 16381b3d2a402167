"""Reading uploads: each in a child process, several side by side, and once for equal files."""

import copy
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from cachetools import TTLCache

from factorscope.app._services.drafts import Drafts
from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, isolated

T = TypeVar("T")

# Reading takes several times a file's size in memory, so only so many run at once. One place is
# kept from large files, and two from any one visitor.
_PLACES, _PLACES_FOR_LARGE, _PLACES_A_VISITOR = 4, 3, 2
_LARGE = 2_000_000
# A request that waits holds one of the server's threads, which the other pages need.
_MOST_WAITING = 12
_CELLS_KEPT = 40_000_000


class BusyError(Exception):
    """Too many uploads are waiting for their turn. Ask again shortly."""


def _cells(result: Any) -> int:
    # A reading holds its series before and after their transforms.
    cells = 2 * result.raw.size if hasattr(result, "dataset") else np.size(result)
    return min(max(int(cells), 100_000), _CELLS_KEPT)


class Readings:
    """What the reader makes of a server's drafts."""

    def __init__(self, drafts: Drafts) -> None:
        self._drafts = drafts
        self._results: TTLCache[Hashable, Any] = TTLCache(_CELLS_KEPT, 600, getsizeof=_cells)
        self._running: dict[Hashable, tuple[str, bool]] = {}
        self._waiting = 0
        self._changed = threading.Condition()

    def read(self, reader: Callable[..., T], token: str, **options: Any) -> T:
        """`reader`'s result for a draft, within the limits of an upload. Visitors share it."""
        draft = self._drafts.get(token)
        key = reader, draft.digest, draft.names, tuple(sorted(options.items()))
        with self._turn(key, draft.owner, draft.size > _LARGE) as result:
            if result is None:
                files = self._drafts.files(draft)
                try:
                    result = isolated(reader, files, limits=UPLOAD_LIMITS, **options)
                except InputError as error:
                    # A refusal with a plan is where the visitor's changes start from.
                    if getattr(error, "plan", None) is None:
                        raise
                    result = error.with_traceback(None)
                with self._changed:
                    self._results[key] = result
        if isinstance(result, InputError):
            raise copy.copy(result)
        return result

    @contextmanager
    def _turn(self, key: Hashable, owner: str, large: bool) -> Iterator[Any]:
        """Gives the result if there is one by then, or else None and a place to read in."""

        def ready() -> bool:
            return key in self._results or (key not in self._running and self._free(owner, large))

        with self._changed:
            if not ready() and self._waiting >= _MOST_WAITING:
                raise BusyError
            self._waiting += 1
            self._changed.wait_for(ready)
            self._waiting -= 1
            if (result := self._results.get(key)) is None:
                self._running[key] = owner, large
        try:
            yield result
        finally:
            if result is None:
                with self._changed:
                    del self._running[key]
                    self._changed.notify_all()

    def _free(self, owner: str, large: bool) -> bool:
        places = self._running.values()
        return (
            len(places) < _PLACES
            and sum(other == owner for other, _ in places) < _PLACES_A_VISITOR
            and not (large and sum(big for _, big in places) >= _PLACES_FOR_LARGE)
        )
