"""The one place where a request waits for the machine.

The server gives every callback, page and upload a turn. A turn starts light, and `need` makes it
wait again once the size of its work is known. Whoever has lately had least goes first.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from joblib import cpu_count

from factorscope.app._services.usage import Usage
from factorscope.core._store import LOCAL_OWNER

# The most that a view or a download holds while it is computed, for each cell of its window. A
# forecast with its window takes most, 100 in arrays, and LAPACK and the allocator add to that.
BYTES_A_CELL = 160
# The same where rows are only cut out and passed on, as a history is to a job.
BYTES_TO_CUT = 24
# Large work runs one at a time for each visitor, and small work never waits for its memory.
LARGE = 80_000_000
# A turn gives up its place after this many seconds, and runs on beside those that follow.
_SLOW = 1.0
# A request that waits holds one of the server's threads, which other visitors need.
_MOST_WAITING = 64


class BusyError(Exception):
    """The server has no room for this request now. Ask again shortly."""


@dataclass(eq=False)
class Turn:
    """One request. `size` is the bytes that its work may take, and 0 while it is light."""

    visitor: str
    gone: Callable[[], bool]
    size: int = 0
    arrived: float = field(default_factory=time.monotonic)
    started: float = 0.0
    admitted: threading.Event = field(default_factory=threading.Event)


class Admission:
    """Turns at the cores, within `room` bytes of large work. What is larger still runs alone."""

    def __init__(self, room: int = 0, places: int = cpu_count() + 1) -> None:
        self.room, self._places = room, places
        self._waiting: list[Turn] = []
        self._running: list[Turn] = []
        self._usage, self._lock, self._thread = Usage(), threading.Lock(), threading.local()

    @property
    def current(self) -> Turn | None:
        """This thread's. A command or a test computes without one."""
        return getattr(self._thread, "turn", None)

    @property
    def reckoned(self) -> int:
        """The bytes of all work under way."""
        return sum(turn.size for turn in self._running.copy())

    @property
    def queueing(self) -> bool:
        """Whether this thread's visitor has large work waiting."""
        visitor = self.current and self.current.visitor
        return any(t.visitor == visitor and t.size >= LARGE for t in self._waiting.copy())

    @contextmanager
    def turn(self, visitor: str, gone: Callable[[], bool] = bool) -> Iterator[None]:
        """`gone` tells whether the browser has hung up."""
        self._thread.turn = turn = Turn(visitor, gone)
        try:
            self._enter(turn)
            yield
        finally:
            self._thread.turn = None
            self._leave(turn)

    def need(self, size: int) -> None:
        """Wait until the rest of this request may take so many bytes. Hold no lock meanwhile."""
        if (turn := self.current) is None or size <= turn.size:
            return
        with self._lock:
            queued = sum(other.visitor == turn.visitor for other in self._waiting)
        # On a server that is not shared, one name stands for every browser.
        if queued >= _MOST_WAITING and turn.visitor != LOCAL_OWNER:
            raise BusyError("You have too many views waiting. Close some tabs, and try again.")
        self._enter(turn, size)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Let others have this thread's turn while it waits for something else."""
        if turn := self.current:
            self._leave(turn)
        try:
            yield
        finally:
            if turn:
                self._enter(turn)

    def _enter(self, turn: Turn, size: int = 0) -> None:
        with self._lock:
            self._stop(turn)
            turn.size = max(turn.size, size)
            turn.admitted.clear()
            self._waiting.append(turn)
            self._admit()
        # Time alone frees the place of a slow turn.
        while not turn.admitted.wait(_SLOW / 2):
            with self._lock:
                # Or the large views of closed tabs would hold up their visitor's next for minutes.
                if size >= LARGE and turn in self._waiting and turn.gone():
                    self._waiting.remove(turn)
                    turn.size = 0
                    raise BusyError("The connection was closed. Reload the page.")
                self._admit()

    def _leave(self, turn: Turn) -> None:
        with self._lock:
            self._stop(turn)
            self._admit()

    def _stop(self, turn: Turn) -> None:
        if turn in self._running:
            self._running.remove(turn)
            self._usage.charge(turn.visitor, time.monotonic() - turn.started)

    def _admit(self) -> None:
        now = time.monotonic()
        fresh = sum(now - turn.started < _SLOW for turn in self._running)
        free = min(self._places - fresh, 3 * self._places - len(self._running))
        if free <= 0:
            return
        full, large = False, sum(turn.size for turn in self._running if turn.size >= LARGE)
        for turn in sorted(self._waiting, key=self._rank):
            if not (free and self._within_share(turn)):
                continue
            if turn.size >= LARGE:
                # No large work passes one that waits for room, or the largest might never start.
                full = full or (large > 0 and large + turn.size > self.room)
                if full:
                    continue
                large += turn.size
            self._waiting.remove(turn)
            self._running.append(turn)
            turn.started, free = now, free - 1
            turn.admitted.set()

    def _rank(self, turn: Turn) -> tuple[float, float]:
        # In whole seconds, or in a class the newcomers' frames would hold up all who came earlier.
        return self._usage[turn.visitor] // 1, turn.arrived

    def _within_share(self, turn: Turn) -> bool:
        own = [other.size for other in self._running if other.visitor == turn.visitor]
        if not turn.size:
            # Two more than their work may fill, so that Cancel and progress get through.
            return len(own) < self._places + 2
        if sum(map(bool, own)) >= self._places:
            return False
        return turn.size < LARGE or max(own, default=0) < LARGE


ADMISSION = Admission()
