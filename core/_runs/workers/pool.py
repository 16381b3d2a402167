"""Worker processes, or a Dask cluster, that several runs share chunk by chunk."""

import math
import threading
import time
from collections.abc import Collection, Iterator
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any

from factorscope.core._base import Child, Pool
from factorscope.core._runs.workers.backlog import TURN, Backlog, Order, Outcome, Row
from factorscope.core._runs.workers.chunk import run_chunk
from factorscope.core._runs.workers.cluster import connect

# A chunk that outlives this many workers is taken to be what kills them.
_TRIES = 3
# One item cannot be split. When every worker has been held for this many seconds, up to
# `SPARES` more start, one for each visitor who has a run that is getting nothing.
_HELD, SPARES = 4 * TURN, 2


@dataclass(eq=False)
class _Chunk:
    backlog: Backlog
    items: list[int]
    spare_of: Collection[str]
    worker: Child | None = None
    # The time that a process takes to start is nobody's turn.
    started: float = math.inf
    charged: float = math.inf


class Workers:
    """Processes start when they are first needed, and end after five idle minutes.

    An error reaches only the run whose chunk raised it. A worker that dies is replaced, and its
    chunk is computed again.

    Args:
        polite: Lower the processes' priority, so that a server beside them stays responsive.
        order: Decides between runs. It is called under a lock.
    """

    def __init__(
        self,
        count: int,
        scheduler: str | None = None,
        polite: bool = False,
        order: Order | None = None,
    ) -> None:
        self.count, self._scheduler = count, scheduler
        self._client: Any = None
        self._pool = Pool(count + SPARES, polite)
        self._backlogs: list[Backlog] = []
        self._running: list[_Chunk] = []
        self._order = order or Order()
        self._lock, self._sending = threading.Lock(), threading.Lock()

    def work(self, backlog: Backlog) -> Iterator[dict[int, Row]]:
        """Yield rows as they finish. Once `stop` is set, only those under way still come."""
        self._connect()
        try:
            with self._lock:
                self._backlogs.append(backlog)
            outcomes: list[Outcome] = []
            while True:
                with self._lock:
                    backlog.unread -= len(outcomes)
                    self._hand_out()
                    if not (backlog.ready or backlog.unread):
                        return
                outcomes = backlog.collect()
                done = [got for got in outcomes if isinstance(got, dict)]
                if any(done):
                    yield {i: row for rows in done for i, row in rows.items()}
                for got in outcomes:
                    if isinstance(got, BaseException):
                        raise got
        except (KeyboardInterrupt, SystemExit, GeneratorExit):
            self._kill(backlog)
            raise
        finally:
            with self._lock:
                self._backlogs.remove(backlog)

    def close(self) -> None:
        """End every process now. The runs that are under way stop."""
        for backlog in list(self._backlogs):
            backlog.stop.set()
        self._kill(None)
        self._pool.close()
        if self._client:
            self._client.close()

    def _connect(self) -> None:
        if self._scheduler:
            with self._sending:
                if self._client is None or self._client.status != "running":
                    self._client = connect(self._scheduler)
                # Twice its threads, so that none idles while a chunk travels.
                self.count = 2 * max(1, sum(self._client.nthreads().values()))

    def _hand_out(self) -> None:
        now = time.monotonic()
        for chunk in self._running:
            self._charge(chunk, now)
        while candidates := self._candidates(now):
            backlog = self._order.choose(candidates)
            spare_of = backlog.watchers() if len(self._running) >= self.count else ()
            chunk = _Chunk(backlog, backlog.take(), spare_of)
            self._running.append(chunk)
            # So that of two workers that are free at once, equal runs get one each.
            self._order.charge(backlog, 0.01)
            threading.Thread(target=self._compute, args=(chunk,), daemon=True).start()

    def _candidates(self, now: float) -> list[Backlog]:
        ready = [one for one in self._backlogs if one.ready and one.unread < 4 * self.count]
        if len(self._running) < self.count:
            return ready
        if len(self._running) >= self.count + SPARES or any(
            now - chunk.started < _HELD for chunk in self._running
        ):
            return []
        served = {chunk.backlog for chunk in self._running}
        helped = {visitor for chunk in self._running for visitor in chunk.spare_of}
        return [one for one in ready if one not in served and set(one.watchers()) - helped]

    def _charge(self, chunk: _Chunk, now: float) -> None:
        if now > chunk.charged:
            self._order.charge(chunk.backlog, now - chunk.charged)
            chunk.charged = now

    def _compute(self, chunk: _Chunk) -> None:
        backlog = chunk.backlog
        outcome: Outcome
        try:
            outcome, seconds = self._try(chunk)
            backlog.timed(len(chunk.items), seconds)
        except BaseException as error:
            # When Python exits it takes no more tasks, which is no fault of the run.
            if backlog.stop.is_set() or "interpreter shutdown" in str(error):
                backlog.stop.set()
                outcome = {}
            else:
                backlog.todo.clear()
                outcome = error
        with self._lock:
            if chunk in self._running:
                self._running.remove(chunk)
                self._charge(chunk, time.monotonic())
                if chunk.worker:
                    self._pool.put_back(chunk.worker)
            backlog.finished.put(outcome)
            self._hand_out()

    def _try(self, chunk: _Chunk) -> tuple[dict[int, Row], float]:
        items, call_for = chunk.items, chunk.backlog.call_for
        if self._scheduler:
            chunk.started = chunk.charged = time.monotonic()
            return self._client.submit(run_chunk, items, *call_for(items), pure=False).result()
        for tries in range(1, _TRIES + 1):
            with self._lock:
                if chunk not in self._running:
                    break
                worker = chunk.worker = self._pool.take()
            try:
                worker.call(int)
                chunk.started = chunk.charged = time.monotonic()
                # A chunk's rows are a copy, so this process holds one at a time, and briefly.
                with self._sending:
                    worker.send(run_chunk, items, *call_for(items))
                return worker.receive()
            except BrokenExecutor:
                chunk.started = chunk.charged = math.inf
                if tries == _TRIES:
                    raise
        return {}, 0.0

    def _kill(self, backlog: Backlog | None) -> None:
        """End the processes that work for one run, or all."""
        with self._lock:
            if backlog:
                backlog.todo.clear()
            chunks = [chunk for chunk in self._running if backlog in (None, chunk.backlog)]
            self._running = [chunk for chunk in self._running if chunk not in chunks]
        for chunk in chunks:
            if chunk.worker:
                chunk.worker.end()
