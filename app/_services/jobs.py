"""Long computations behind the pages, each run once however many tabs ask.

Dash's background callbacks would give each press its own process, which no other visitor can
join, and which runs on after its tab is closed.
"""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from contextlib import nullcontext
from typing import Generic, Literal, NamedTuple, TypeVar

from joblib import cpu_count

from factorscope.app._services.admission import ADMISSION, LARGE
from factorscope.app._services.footprint import footprint
from factorscope.app._services.memo import MEMO
from factorscope.app._services.usage import FairOrder
from factorscope.core._base import InputError, StorageError
from factorscope.core._runs import Claim, Row, Run, Runner, Workers
from factorscope.core._store import Cache

MAX_OF_A_VISITOR, MAX_ACTIVE, MAX_UNWATCHED, _MAX_IDLE = 16, 300, 8, 64
# Seconds without a question from any tab, after which a job gives way to those that are watched.
_ABANDONED_AFTER = 10.0
DIED = (
    "The job died, perhaps because a worker ran out of memory or was killed. "
    "What it had finished is kept, so trying again resumes it."
)

State = Literal["waiting", "running", "done", "cancelled", "failed"]
_log = logging.getLogger(__name__)


R = TypeVar("R", bound=Run)


def _visitor(tab: str) -> str:
    return tab.partition("/")[0]


class Job(Generic[R]):
    def __init__(self, run: R, kind: str, tab: str, urgent: bool, at_once: int | None) -> None:
        self.run, self.kind, self.urgent, self.at_once = run, kind, urgent, at_once
        self.starter, self.created = _visitor(tab), time.monotonic()
        self.state: State = "waiting"
        self.rows: dict[int, Row] = {}
        self.problem = ""
        # Whether a tab has been given all its rows.
        self.shown = False
        self.stop, self.answered = threading.Event(), threading.Event()
        # When each tab last asked, and the tabs that pressed Cancel.
        self.followers: dict[str, float] = {}
        self.cancelled_by: set[str] = set()
        self.measure()

    def measure(self) -> None:
        """Count it in the server's budget. A download's run refers to the library, not to data."""
        self.size = footprint(self.rows, *[self.run] * (self.at_once is None))
        self.rows_measured = len(self.rows)
        MEMO.pin(self, self.size)

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    def watchers(self) -> set[str]:
        since = time.monotonic() - _ABANDONED_AFTER
        # A copy, because the workers ask without the lock.
        return {_visitor(tab) for tab, last in self.followers.copy().items() if last > since}

    def halt(self) -> None:
        self.stop.set()
        if self.state == "waiting":
            self.state = "cancelled"

    def release(self) -> None:
        """Let a job that has been shown go, rather than refuse work. The cache has its rows."""
        if self.shown:
            self.followers.clear()

    def leave(self, tab: str) -> None:
        if self.followers.pop(tab, None) is not None and not self.watchers():
            self.halt()


def _bytes(jobs: Iterable[Job]) -> int:
    """An array that several share counts once."""
    sizes = [job.size for job in jobs]
    arrays = {id: size for one in sizes for id, size in one.arrays.items()}
    return sum(one.own for one in sizes) + sum(arrays.values())


class Progress(NamedTuple, Generic[R]):
    """A job as one tab sees it. `problem` is why it failed, or why the disk keeps nothing."""

    run: R
    state: State
    rows: dict[int, Row]
    problem: str


class Jobs:
    """Threads here only collect results. The work is done in worker processes, or on a cluster.

    A tab is named "visitor/tab". Visitors take turns at the workers, however many tabs each has.
    """

    def __init__(self, n_jobs: int | None = None, scheduler: str | None = None) -> None:
        count = n_jobs or max(2, min(cpu_count(), 8))
        self._workers = Workers(count, scheduler, polite=True, order=FairOrder())
        # In the order of last use.
        self._jobs: dict[tuple[str, Hashable], Job] = {}
        self._lock = threading.RLock()
        MEMO.keepers.add(self)

    def follow(
        self,
        kind: str,
        key: Hashable,
        tab: str,
        make: Callable[[], R],
        urgent: bool = True,
        at_once: int | None = None,
    ) -> Progress[R]:
        """The job's progress, starting it if need be. A tab follows one job of each kind.

        Args:
            urgent: False for work that nobody asked for in so many words. It gets a quarter of
                the time of its visitor's other jobs.
            at_once: The most jobs of this kind that may run, for work that needs no worker.
        """
        with self._lock:
            for (other_kind, other_key), other in self._jobs.items():
                if other_kind == kind and other_key != key:
                    other.cancelled_by.discard(tab)
                    other.leave(tab)
            job = self._current(kind, key, tab)
        # Outside the lock, or one visitor's large panel would hold up everyone's progress.
        job = job or Job(make(), kind, tab, urgent, at_once)
        with self._lock:
            job = self._current(kind, key, tab) or self._admitted(job)
            if former := self._jobs.pop((kind, key), None):
                job.cancelled_by = former.cancelled_by
            self._jobs[kind, key] = job
            if tab not in job.cancelled_by:
                job.followers[tab] = time.monotonic()
            self._schedule()
        if job.state == "running" and not job.answered.is_set():
            # Long enough for the cache to answer, so that a repeat draws on the first request.
            # Large work keeps its turn, or more would start beside the window that it holds.
            large = (turn := ADMISSION.current) and turn.size >= LARGE
            with nullcontext() if large else ADMISSION.aside():
                job.answered.wait(0.5)
        with self._lock:
            state, job.shown = job.state, job.state == "done"
            if tab in job.cancelled_by and job.active:
                state = "cancelled"
            elif tab not in job.cancelled_by and state == "cancelled":
                state = "waiting"  # It starts afresh on the next request.
            return Progress(job.run, state, dict(job.rows), job.problem)

    def peek(self, kind: str, key: Hashable) -> Progress | None:
        """What a job has so far, without starting or following it."""
        with self._lock:
            job = self._jobs.get((kind, key))
            return Progress(job.run, job.state, dict(job.rows), job.problem) if job else None

    def results(self, kind: str, key: Hashable, make: Callable[[], R]) -> Progress[R]:
        """The same, or what the cache has of a job that was dropped while its page stayed open."""
        if progress := self.peek(kind, key):
            return progress
        run, runner = make(), Runner(cache=Cache())
        runner.stop.set()
        rows = {i: row for found in run.compute(runner) for i, row in found.items()}
        return Progress(run, "done" if len(rows) == run.total else "cancelled", rows, "")

    def cancel(self, kind: str, tab: str) -> None:
        """Stop this tab's job, unless another tab is following it."""
        with self._lock:
            for job in self._jobs.values():
                # A job that has just stopped counts too, or the next `follow` would restart it.
                if (
                    job.kind == kind
                    and tab in job.followers
                    and job.state not in ("done", "failed")
                ):
                    job.cancelled_by.add(tab)
                    job.leave(tab)

    def resume(self, kind: str, tab: str) -> None:
        """Let the next `follow` start this tab's cancelled or failed job again."""
        with self._lock:
            for key, job in list(self._jobs.items()):
                if job.kind == kind:
                    job.cancelled_by.discard(tab)
                    if job.state == "failed" and tab in job.followers:
                        del self._jobs[key]

    def forget_idle(self, room: float) -> None:
        """Whoever has most loses their oldest. What it had finished is in the disk's cache."""
        with self._lock:
            for job in () if room else self._jobs.values():
                job.release()
            watched = _bytes(job for job in self._jobs.values() if job.watchers())
            room = max(room, watched + MEMO.spared)
            kept = {k: j for k, j in self._jobs.items() if not (j.active and j.stop.is_set())}
            idle = [key for key, job in kept.items() if not job.watchers()]
            while idle and (len(idle) > _MAX_IDLE or _bytes(kept.values()) > room):
                held = Counter[str]()
                for key in idle:
                    held[kept[key].starter] += kept[key].size.bytes + 10**6
                idle.remove(key := max(idle, key=lambda key: held[kept[key].starter]))
                if (job := kept.pop(key)).active:
                    job.halt()
                else:
                    del self._jobs[key]

    def close(self) -> None:
        """Give what is under way a moment to reach the cache, then end the workers."""
        with self._lock:
            jobs = list(self._jobs.values())
            for job in jobs:
                job.halt()
        deadline = time.monotonic() + 1
        try:
            while any(job.active for job in jobs) and time.monotonic() < deadline:
                time.sleep(0.05)
        finally:
            self._workers.close()

    def _current(self, kind: str, key: Hashable, tab: str) -> Job | None:
        """None if the job has to be started, or started again."""
        job = self._jobs.get((kind, key))
        return None if job and job.state == "cancelled" and tab not in job.cancelled_by else job

    def _admitted(self, new: Job) -> Job:
        visitor = new.starter
        watched = [job for job in self._live() if job.watchers()]
        if sum(job.watchers() == {visitor} for job in watched) >= MAX_OF_A_VISITOR:
            raise InputError(
                f"You have too many jobs running: {MAX_OF_A_VISITOR} is the most. "
                "Cancel one, or close its tab."
            )
        for job in self._jobs.values():
            if job.shown and visitor in job.watchers() and self._too_large(new):
                job.release()
        if self._too_large(new):
            raise InputError(
                "The server's jobs hold too much data for another of yours. Close a tab that "
                "has one, or choose fewer series, and try again in ten seconds."
            )
        if len(watched) >= MAX_ACTIVE:
            raise InputError("The server has too many jobs running. Try again in a minute.")
        return new

    def _too_large(self, new: Job) -> bool:
        held = [job for job in self._jobs.values() if job.watchers()]
        own = [job for job in held if new.starter in job.watchers()]
        return bool(own) and (_bytes([*own, new]) > MEMO.room / 3 or _bytes(held) > MEMO.room / 2)

    def _live(self) -> list[Job]:
        return [job for job in self._jobs.values() if job.active and not job.stop.is_set()]

    def _schedule(self) -> None:
        unwatched = [job for job in self._live() if not job.watchers()]
        for job in unwatched[:-MAX_UNWATCHED]:
            job.halt()
        waiting = [job for job in self._jobs.values() if job.state == "waiting"]
        for job in sorted(waiting, key=lambda job: job.created):
            if job in unwatched:
                job.halt()
            elif self._make_room(job):
                job.state = "running"
                threading.Thread(target=self._work, args=(job,), name="job", daemon=True).start()
        self.forget_idle(MEMO.room / 4)

    def _make_room(self, job: Job) -> bool:
        """Whether the job can start now. The last place is kept for a visitor who has none."""
        if job.at_once is None:
            return True
        others = [j for j in self._jobs.values() if j.kind == job.kind and j.state == "running"]
        if len(others) < job.at_once - any(other.starter == job.starter for other in others):
            return True
        for other in others:
            if not other.watchers():
                other.halt()
        return False

    def _work(self, job: Job) -> None:
        cache, claim = Cache(), Claim(job.watchers, 1.0 if job.urgent else 0.25)
        runner = Runner(cache=cache, stop=job.stop, workers=self._workers, claim=claim)
        state: State = "failed"
        try:
            for rows in job.run.compute(runner):
                with self._lock:
                    job.rows |= rows
                    job.problem = cache.problem or ""
                if len(job.rows) > 2 * job.rows_measured:
                    job.measure()
                if len(job.rows) < job.run.total:
                    job.answered.set()
            state = "done" if len(job.rows) == job.run.total else "cancelled"
        except (InputError, StorageError) as error:
            job.problem = str(error)
        except Exception:
            _log.exception("A job died")
            job.problem = DIED
        job.measure()
        with self._lock:
            job.state = state
            job.answered.set()
            self._schedule()
