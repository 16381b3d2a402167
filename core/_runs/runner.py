"""Run many small computations, here or in workers, keeping each result in the cache."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING, Protocol

from joblib import effective_n_jobs

from factorscope.core._base import InputError
from factorscope.core._runs.workers import Backlog, Call, Claim, Row, Workers, run_chunk

if TYPE_CHECKING:
    from factorscope.core._store import Cache

# Part of every cache key. Raise it whenever a change can alter a stored number.
ALGORITHM_VERSION = 1


@dataclass(frozen=True)
class Runner:
    """Where work runs and where its results are kept.

    Attributes:
        stop: Once set, no more chunks start, and those under way are still kept.
        workers: Shared with other runs, in place of `n_jobs` and `scheduler`.
        claim: This run's claim on them.
    """

    n_jobs: int = 1
    scheduler: str | None = None
    cache: "Cache | None" = None
    stop: threading.Event = field(default_factory=threading.Event)
    workers: Workers | None = None
    claim: Claim | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.n_jobs, Integral) or self.n_jobs == 0 or self.n_jobs > 1024:
            raise InputError(f"n_jobs is {self.n_jobs}. Give a number of workers, or -1 for all.")

    def run(
        self,
        keys: Sequence[str],
        call_for: Callable[[list[int]], Call],
        chunk: int,
        outdated: Callable[[Row], bool] = lambda row: False,
    ) -> Iterator[dict[int, Row]]:
        """Yield rows by their key's position: first all that are cached, then as they finish.

        Args:
            chunk: The most items in one call. A row must not depend on the others in its call.
            outdated: Whether a cached row lacks something, and must be computed again.
        """
        keys = [f"v{ALGORITHM_VERSION}:{key}" for key in keys]
        stored = self.cache.get_many(keys) if self.cache else {}
        stored = {key: row for key, row in stored.items() if not outdated(row)}
        yield {i: stored[key] for i, key in enumerate(keys) if key in stored}
        todo = deque(i for i, key in enumerate(keys) if key not in stored)
        if not todo:
            return
        with closing(self._work(Backlog(todo, call_for, chunk, self.stop, self.claim))) as batches:
            for rows in batches:
                if self.cache:
                    self.cache.put_many({keys[i]: row for i, row in rows.items()})
                yield rows

    def _work(self, backlog: Backlog) -> Generator[dict[int, Row], None, None]:
        if self.workers:
            yield from self.workers.work(backlog)
        elif self.scheduler:
            with closing(Workers(1, self.scheduler)) as cluster:
                yield from cluster.work(backlog)
        elif (count := effective_n_jobs(self.n_jobs)) > 1:
            yield from _workers(count, os.getpid()).work(backlog)
        else:
            while backlog.ready:
                items = backlog.take()
                yield run_chunk(items, *backlog.call_for(items))[0]


class Run(Protocol):
    """Work that is split into `total` items, which `compute` yields by their numbers."""

    total: int

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]: ...


def run_to_end(
    run: Run,
    n_jobs: int = 1,
    scheduler: str | None = None,
    cache: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> tuple[dict[int, Row], list[str]]:
    """For a library function: all of a run's rows, and why the cache kept none, if so."""
    from factorscope.core._store import Cache

    runner = Runner(n_jobs, scheduler, Cache() if cache else None)
    done: dict[int, Row] = {}
    for rows in run.compute(runner):
        done |= rows
        if progress:
            progress(len(done), run.total)
    problem = runner.cache.problem if runner.cache else None
    return done, [problem] if problem else []


@lru_cache(1)
def _workers(count: int, process: int) -> Workers:
    """The next call finds its processes started. A fork must not share its parent's."""
    return Workers(count)
