"""Long computations behind the pages: few at a time, each run once however many tabs ask."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from typing import Generic, Literal, NamedTuple, Protocol, TypeVar

from joblib import cpu_count

from factorscope.core._base import InputError, StorageError
from factorscope.core._runs import Row, Runner
from factorscope.core._store import Cache

MAX_RUNNING, MAX_WAITING, _MAX_ENDED = 3, 40, 24
# Seconds without a question from any tab, after which a job gives way to one that waits.
_ABANDONED_AFTER = 10.0
DIED = (
    "The job died, perhaps because a worker ran out of memory or was killed. "
    "What it had finished is kept, so trying again resumes it."
)

State = Literal["waiting", "running", "done", "cancelled", "failed"]
_log = logging.getLogger(__name__)


class Run(Protocol):
    total: int

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]: ...


R = TypeVar("R", bound=Run)


class Job(Generic[R]):
    def __init__(self, run: R, urgent: bool, cancelled_by: set[str]) -> None:
        self.run, self.urgent = run, urgent
        self.created = time.monotonic()
        self.state: State = "waiting"
        self.rows: dict[int, Row] = {}
        self.problem = ""
        self.stop, self.answered = threading.Event(), threading.Event()
        # When each tab last asked, and the tabs that pressed Cancel.
        self.followers: dict[str, float] = {}
        self.cancelled_by = cancelled_by

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def followed(self) -> bool:
        return any(time.monotonic() - last < _ABANDONED_AFTER for last in self.followers.values())


class Progress(NamedTuple, Generic[R]):
    """A job as one tab sees it. `problem` is why it failed, or why the disk keeps nothing."""

    run: R
    state: State
    rows: dict[int, Row]
    problem: str


class Jobs:
    """Threads here only hand out work. It is done in joblib's worker processes, or on a cluster."""

    def __init__(self, n_jobs: int | None = None, scheduler: str | None = None) -> None:
        # With one worker joblib would compute inside the server, and slow every page.
        self._n_jobs = max(2, n_jobs or min(cpu_count(), 8))
        self._scheduler = scheduler
        self._jobs: dict[tuple[str, Hashable], Job] = {}
        self._lock = threading.RLock()

    def follow(
        self, kind: str, key: Hashable, tab: str, make: Callable[[], R], urgent: bool = True
    ) -> Progress[R]:
        """The job's progress, starting it if need be. A tab follows one job of each kind.

        Args:
            urgent: False for work that nobody asked for in so many words. It never takes the
                last place, and waits behind the rest.
        """
        with self._lock:
            for (other_kind, other_key), other in self._jobs.items():
                if other_kind == kind and other_key != key:
                    other.cancelled_by.discard(tab)
                    self._leave(other, tab)
            job = self._jobs.get((kind, key))
            if job is None or (job.state == "cancelled" and tab not in job.cancelled_by):
                if sum(other.state == "waiting" for other in self._jobs.values()) >= MAX_WAITING:
                    raise InputError("The server has too many jobs waiting. Try again in a minute.")
                job = Job(make(), urgent, job.cancelled_by if job else set())
            # The order of the dict is that of last use, for forgetting ended jobs.
            self._jobs.pop((kind, key), None)
            self._jobs[kind, key] = job
            if tab not in job.cancelled_by:
                job.followers[tab] = time.monotonic()
            self._schedule()
        if job.state == "running":
            # Long enough for the cache to answer, so that a repeat draws on the first request.
            job.answered.wait(0.5)
        with self._lock:
            state = job.state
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

    def cancel(self, kind: str, tab: str) -> None:
        """Stop this tab's job, unless another tab is following it."""
        with self._lock:
            for (other_kind, _), job in self._jobs.items():
                # A job that has just stopped counts too, or the next `follow` would restart it.
                if (
                    other_kind == kind
                    and tab in job.followers
                    and job.state not in ("done", "failed")
                ):
                    job.cancelled_by.add(tab)
                    self._leave(job, tab)

    def resume(self, kind: str, tab: str) -> None:
        """Let the next `follow` start this tab's cancelled or failed job again."""
        with self._lock:
            for key, job in list(self._jobs.items()):
                if key[0] == kind:
                    job.cancelled_by.discard(tab)
                    if job.state == "failed" and tab in job.followers:
                        del self._jobs[key]

    def close(self) -> None:
        """Hand out no more work, and let what is under way reach the cache."""
        with self._lock:
            jobs = list(self._jobs.values())
            for job in jobs:
                self._stop(job)
        deadline = time.monotonic() + 3
        while any(job.active for job in jobs) and time.monotonic() < deadline:
            time.sleep(0.05)

    def _leave(self, job: Job, tab: str) -> None:
        if job.followers.pop(tab, None) is not None and not job.followed:
            self._stop(job)

    def _stop(self, job: Job) -> None:
        job.stop.set()
        if job.state == "waiting":
            job.state = "cancelled"

    def _schedule(self) -> None:
        jobs = list(self._jobs.values())
        waiting = [job for job in jobs if job.state == "waiting"]
        for job in sorted(waiting, key=lambda job: (not job.urgent, job.created)):
            running = [other for other in jobs if other.state == "running"]
            if not job.followed:
                self._stop(job)
            elif len(running) < MAX_RUNNING - (not job.urgent):
                job.state = "running"
                threading.Thread(target=self._work, args=(job,), daemon=True).start()
            else:
                for other in running:
                    if not other.followed:
                        self._stop(other)
        for key in [key for key, job in self._jobs.items() if not job.active][:-_MAX_ENDED]:
            del self._jobs[key]

    def _work(self, job: Job) -> None:
        cache = Cache()
        runner = Runner(self._n_jobs, self._scheduler, cache, job.stop, polite=True)
        state: State = "failed"
        try:
            for rows in job.run.compute(runner):
                with self._lock:
                    job.rows |= rows
                    job.problem = cache.problem or ""
                if len(job.rows) < job.run.total:
                    job.answered.set()
            state = "done" if len(job.rows) == job.run.total else "cancelled"
        except (InputError, StorageError) as error:
            job.problem = str(error)
        except Exception:
            _log.exception("A job died")
            job.problem = DIED
        with self._lock:
            job.state = state
            job.answered.set()
            self._schedule()
