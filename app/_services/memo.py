"""The one memo, for all that the server keeps in memory, and the budget that sizes it.

Results share their matrices and grow as they are used, so no cache that adds up fixed sizes fits.
"""

import math
import threading
import time
import weakref
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from factorscope.app._services.admission import ADMISSION, BYTES_A_CELL, LARGE, BusyError
from factorscope.app._services.footprint import Footprint, footprint
from factorscope.app._services.process import return_pages

P = ParamSpec("P")
T = TypeVar("T")

BUDGET_MB, LEAST_MB = 1500, 600
# Python, the libraries, the scripts, the laws' tables and small work.
_FIXED_MB = 450
# So that a walk over small views levels off as soon as one over large views does.
_MOST_ENTRIES = 2000
# A request holds so many results, and any bulky one. The lessons' file goes through a thousand.
_MOST_HELD, _BULKY = 24, 10_000_000


@dataclass(eq=False)
class _Entry:
    key: Hashable
    value: Any
    size: Footprint = field(default_factory=footprint)
    # The CPU seconds that requests may spend on it before it is measured again.
    trusted: float = 0.0
    # The requests that hold it now. To drop it would free nothing.
    users: int = 1


class _Request(threading.local):
    """What this thread holds, and how many results it is in the middle of computing."""

    used: dict[Hashable, _Entry] | None = None
    computing = 0
    passing = False
    # Whether it has been admitted for large work, and has not yet made room for it.
    unchecked = False


class _MustQueue(BaseException):
    """Unwinds a computation that turns out to be large, with the bytes that it needs."""


class Memo:
    """The results that were used last, each computed once at a time.

    Attributes:
        room: The bytes that it has while no work is under way.
        most: Those that it and one request's work may have together, beyond which that is refused.
        keepers: Owners of pins, each asked to `forget_idle` before any work is refused.
        spared: Those of the latest results that stay even if jobs and large work take all the room.
    """

    def __init__(self, room: int = 0) -> None:
        self.room, self.most, self.spared, self.bytes = room, math.inf, 0, 0
        self.keepers: weakref.WeakSet[Any] = weakref.WeakSet()
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._pinned: dict[Hashable, _Entry] = {}
        self._passed: dict[Hashable, _Entry] = {}
        # The collector may end a holder at any moment, even under the lock.
        self._gone: list[Hashable] = []
        self._sharers: Counter[tuple[int, int]] = Counter()
        self._computing: dict[Hashable, threading.Event] = {}
        self._lock, self._thread = threading.Lock(), _Request()
        # Bytes, since the allocator last gave back its free pages.
        self._dropped = 0

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """An error is not kept. Whoever is given a decomposed window is admitted for its size."""
        if (used := self._thread.used) is None:
            with self.watching():
                return self.get(key, compute)
        # It waits first, so that those who wait keep no matrices alive. It makes room last, so
        # as not to drop the very result that it came for.
        size = 0
        while key not in used:
            self._wait_for(max(size, self._size_to_take(key)))
            try:
                used[key] = self._find(key) or self._compute(key, compute)
            except _MustQueue as needed:
                size = needed.args[0]
        taken = used[key]
        if len(used) > _MOST_HELD:
            self._release_oldest(used)
        self._wait_for(BYTES_A_CELL * taken.size.cells)
        if self._thread.unchecked or self._dropped > LARGE / 2:
            self._make_room()
        value: T = taken.value
        return value

    def _release_oldest(self, used: dict[Hashable, _Entry]) -> None:
        if entry := next((entry for entry in used.values() if entry.size.bytes <= _BULKY), None):
            self._measure(used.pop(entry.key))
            with self._lock:
                entry.users -= 1

    def need_cells(self, cells: int, each: int = BYTES_A_CELL) -> None:
        """Wait for a turn at work on so many values. `Sample` calls this for the pages."""
        self._wait_for(each * cells)
        if self._thread.unchecked:
            self._make_room()

    def _wait_for(self, size: int) -> None:
        if not (turn := ADMISSION.current) or size <= turn.size:
            return
        # Or whoever wants the result that it is computing would wait in this visitor's queue.
        if size >= LARGE and self._thread.computing:
            raise _MustQueue(size)
        ADMISSION.need(size)
        self._thread.unchecked = size >= LARGE

    def _size_to_take(self, key: Hashable) -> int:
        if not (entry := self._entries.get(key)):
            return 0
        # Or a visitor's queued requests could each keep another large dataset alive.
        bulky = not entry.users and entry.size.bytes > _BULKY
        return max(BYTES_A_CELL * entry.size.cells, LARGE * (bulky and ADMISSION.queueing))

    def _find(self, key: Hashable) -> _Entry | None:
        """None if this thread is to compute it."""
        while True:
            with self._lock:
                if entry := self._entries.get(key):
                    self._entries.move_to_end(key)
                    if not self._thread.passing:
                        self._passed.pop(key, None)
                    entry.users += 1
                    return entry
                if (other := self._computing.get(key)) is None:
                    self._computing[key] = threading.Event()
                    return None
            with ADMISSION.aside():
                other.wait()

    @contextmanager
    def passing(self) -> Iterator[None]:
        """Around a drag's frame. Its window soon goes, unless something else asks for it."""
        self._thread.passing = True
        try:
            yield
        finally:
            self._thread.passing = False

    def pin(self, holder: object, size: Footprint) -> None:
        """Count what another keeps, for as long as `holder` lives. Results make room for it."""
        key = weakref.ref(holder, self._gone.append)
        with self._lock:
            self._resize(self._pinned.setdefault(key, _Entry(key, None)), size)

    def _make_room(self) -> None:
        self._thread.unchecked = False
        if self._short_of_room():
            for keeper in list(self.keepers):
                keeper.forget_idle(0)
            if self._short_of_room():
                raise BusyError(
                    f"Open tabs and jobs hold {self.bytes / 1e6:,.0f} MB, which leaves too little "
                    "for this. Close some and try again, or start the server with more --memory."
                )
        return_pages()

    def _short_of_room(self) -> bool:
        """Whether what cannot be dropped is too much for this request's large work."""
        with self._lock:
            self._trim()
            self._dropped = 0
        size = turn.size if (turn := ADMISSION.current) else 0
        # Work takes up to 5/8 of its size, or half once it has its window.
        windowed = any(entry.size.cells for entry in (self._thread.used or {}).values())
        left = self.most - size * (1 / 2 if windowed else 5 / 8)
        return size >= LARGE and self.bytes > max(left, self.most / 2)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Around a request, to hold its results, and measure again those that may have grown."""
        used: dict[Hashable, _Entry] = {}
        self._thread.used, start = used, time.thread_time()
        try:
            yield
        finally:
            self._thread.used = None
            spent = time.thread_time() - start
            try:
                for entry in used.values():
                    entry.trusted -= spent / len(used)
                    if entry.trusted < 0:
                        self._measure(entry)
            finally:
                with self._lock:
                    # A window outlasts the results made from it, which are no use without it.
                    for entry in reversed(used.values()):
                        entry.users -= 1
                        self._entries.move_to_end(entry.key)

    def _measure(self, entry: _Entry) -> None:
        start, size = time.thread_time(), footprint(entry.key, entry.value)
        entry.trusted = 20 * (time.thread_time() - start)
        with self._lock:
            self._entries.setdefault(entry.key, entry)
            self._resize(entry, size)

    def _compute(self, key: Hashable, compute: Callable[[], Any]) -> _Entry:
        self._thread.computing += 1
        try:
            self._measure(entry := _Entry(key, compute()))
            if self._thread.passing and entry.size.cells:
                with self._lock:
                    self._passed[key] = entry
            return entry
        finally:
            self._thread.computing -= 1
            with self._lock:
                self._computing.pop(key).set()

    def _resize(self, entry: _Entry, size: Footprint) -> None:
        self._count(size, 1)
        self._count(entry.size, -1)
        entry.size = size
        self._trim()

    def _trim(self) -> None:
        while self._gone:
            if ended := self._pinned.pop(self._gone.pop(), None):
                self._count(ended.size, -1)
        # About a quarter of what work is reckoned at is its window, which is counted here too.
        room = self.room - ADMISSION.reckoned * 3 // 4
        while len(self._entries) > _MOST_ENTRIES and self._drop(self._entries.values()):
            pass
        # Or one drag would fill the memo, and new pages of memory would slow each of its frames.
        passed = list(self._passed.values())
        while len(passed) > 2 and sum(entry.size.bytes for entry in passed) > self.room // 8:
            self._drop([passed.pop(0)])
        droppable = self._unspared()
        while self.bytes > room and self._drop(droppable):
            pass

    def _drop(self, entries: Iterable[_Entry]) -> bool:
        """The first that no request holds, if there is one."""
        if entry := next((entry for entry in entries if not entry.users), None):
            self._count(self._entries.pop(entry.key).size, -1)
            # The drag's next frame takes the pages of its last.
            if not self._passed.pop(entry.key, None):
                self._dropped += entry.size.bytes
        return entry is not None

    def _unspared(self) -> Iterator[_Entry]:
        """All but the latest small results, the longest unused first."""
        left, others = self.spared, []
        for entry in reversed(self._entries.values()):
            if (size := entry.size.bytes) <= left:
                left -= size
            else:
                others.append(entry)
        yield from reversed(others)

    def _count(self, size: Footprint, sign: int) -> None:
        self.bytes += sign * size.own
        # With its size, since a new array may have the id of one that has not been counted out.
        for array in size.arrays.items():
            before = self._sharers.pop(array, 0)
            if before + sign:
                self._sharers[array] = before + sign
            if not (before and before + sign):
                self.bytes += sign * array[1]


MEMO = Memo()
need_cells = MEMO.need_cells


def set_budget(megabytes: int) -> None:
    """Divide the server's memory between the results that are kept and large work under way."""
    spare = (megabytes - _FIXED_MB) * 10**6
    MEMO.room, MEMO.most, MEMO.spared = spare * 17 // 21, spare, spare * 4 // 105
    ADMISSION.room = spare * 4 // 7


set_budget(BUDGET_MB)


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Keep a function's results for all visitors. An argument with a `key` counts as that key."""

    @wraps(function)
    def kept(*arguments: P.args, **named: P.kwargs) -> T:
        parts = (getattr(one, "key", one) for one in (*arguments, *named.values()))
        return MEMO.get((function, *named, *parts), lambda: function(*arguments, **named))

    return kept
