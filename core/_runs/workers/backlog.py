"""The items that a run still needs, and how they are cut into chunks."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from threading import Event
from typing import Any

Row = dict[str, Any]
# A function and its arguments, which return one row for each item of a chunk.
Call = tuple[Callable[..., list[Row]], tuple[Any, ...]]
Outcome = dict[int, Row] | BaseException

# Where workers are shared a chunk should take this many seconds, as others wait for its end.
TURN = 0.5


@dataclass(frozen=True)
class Claim:
    """What entitles a run to shared workers.

    Attributes:
        watchers: Gives the visitors who are watching it now.
        weight: Its share beside the same visitor's other runs.
    """

    watchers: Callable[[], Collection[str]]
    weight: float = 1.0


@dataclass(eq=False)
class Backlog:
    """The items that one run still needs, and the queue on which their rows or an error arrive."""

    todo: deque[int]
    call_for: Callable[[list[int]], Call]
    largest_chunk: int
    stop: Event
    claim: Claim | None = None
    finished: SimpleQueue[Outcome] = field(default_factory=SimpleQueue)
    # Chunks that were handed out and have not been read from `finished`.
    unread: int = 0
    _last_chunk: int = 0
    _item_seconds: float = 0.0

    @property
    def ready(self) -> bool:
        return bool(self.todo) and not self.stop.is_set()

    def watchers(self) -> Collection[str]:
        return self.claim.watchers() if self.claim else ()

    def take(self) -> list[int]:
        size = self.largest_chunk
        if self.claim:
            # Items differ in cost, so chunks start small and grow by steps.
            fitting = int(TURN / max(self._item_seconds, 1e-6))
            size = max(1, min(size, fitting, 2 * self._last_chunk))
        self.unread += 1
        return [self.todo.popleft() for _ in range(min(size, len(self.todo)))]

    def collect(self) -> list[Outcome]:
        """All that has finished, after waiting for at most a turn."""
        outcomes: list[Outcome] = []
        with suppress(Empty):
            while True:
                outcomes.append(self.finished.get(not outcomes, TURN))
        return outcomes

    def timed(self, items: int, seconds: float) -> None:
        self._last_chunk = items
        self._item_seconds = max(seconds / items, 0.8 * self._item_seconds)


class Order:
    """Which run a free worker serves: here the oldest. A server has its own, by visitor."""

    def choose(self, backlogs: Sequence[Backlog]) -> Backlog:
        return backlogs[0]

    def charge(self, backlog: Backlog, seconds: float) -> None:
        """Told of all the time that the workers spend."""
