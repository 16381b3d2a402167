"""Run many small computations through joblib, keeping each result in the cache."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any

from joblib import Parallel, delayed, parallel_config
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController

from factorscope.core._base import InputError

if TYPE_CHECKING:
    from factorscope.core._store import Cache

# Part of every cache key. Raise it whenever a change can alter a stored number.
ALGORITHM_VERSION = 1

Row = dict[str, Any]
# A function and its arguments, which return one row for each item of a chunk.
Call = tuple[Callable[..., list[Row]], tuple[Any, ...]]


@dataclass(frozen=True)
class Runner:
    """Where work runs and where its results are kept.

    Attributes:
        stop: Once set, no more chunks start, and those under way are still kept.
        polite: Lower the workers' priority, so that a server beside them stays responsive.
    """

    n_jobs: int = 1
    scheduler: str | None = None
    cache: "Cache | None" = None
    stop: threading.Event = field(default_factory=threading.Event)
    polite: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.n_jobs, Integral) or self.n_jobs == 0 or self.n_jobs > 1024:
            raise InputError(f"n_jobs is {self.n_jobs}. Give a number of workers, or -1 for all.")

    def run(
        self, keys: Sequence[str], call_for: Callable[[list[int]], Call], chunk: int
    ) -> Iterator[dict[int, Row]]:
        """Yield rows by their key's position: first all that are cached, then chunk by chunk."""
        keys = [f"v{ALGORITHM_VERSION}:{key}" for key in keys]
        stored = self.cache.get_many(keys) if self.cache else {}
        yield {i: stored[key] for i, key in enumerate(keys) if key in stored}
        todo = [i for i, key in enumerate(keys) if key not in stored]
        if not todo:
            return

        def calls() -> Iterator[Any]:
            for start in range(0, len(todo), chunk):
                if self.stop.is_set():
                    return
                items = todo[start : start + chunk]
                yield delayed(_run_chunk)(items, *call_for(items))

        with self._cluster():
            parallel = Parallel(
                n_jobs=-1 if self.scheduler else self.n_jobs,
                return_as="generator_unordered",
                batch_size=1,
                # Memory-mapped arguments would stay on disk until the run ends, or after a kill.
                max_nbytes=None,
                initializer=_start_worker,
                initargs=(os.getpid(), self.polite),
            )
            for rows in parallel(calls()):
                if self.cache:
                    self.cache.put_many({keys[i]: row for i, row in rows.items()})
                yield rows

    def _cluster(self) -> AbstractContextManager[Any]:
        if self.scheduler is None:
            return nullcontext()
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError(
                "A scheduler needs Dask. Install factorscope with its dask extra."
            ) from error
        with ExitStack() as stack:
            try:
                client = Client(self.scheduler, timeout=5, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {self.scheduler}. Start one with "
                    "`dask scheduler`, and give the address that it prints."
                ) from error
            stack.enter_context(client)
            try:
                client.wait_for_workers(1, timeout=10)
            except TimeoutError as error:
                raise InputError(
                    f"The Dask scheduler has no workers. Start `dask worker {self.scheduler}`."
                ) from error
            stack.enter_context(parallel_config(backend="dask", client=client))
            # Told of a single thread, joblib would quietly compute here instead.
            threads = max(2, sum(client.nthreads().values()))
            get_active_backend()[0].effective_n_jobs = lambda n_jobs: threads
            return stack.pop_all()


@cache
def blas() -> ThreadpoolController:
    return ThreadpoolController()


def _run_chunk(
    items: list[int], function: Callable[..., list[Row]], arguments: tuple[Any, ...]
) -> dict[int, Row]:
    # One thread is fastest at these sizes, and gives the same digits on any number of workers.
    with blas().limit(limits=1):
        return dict(zip(items, function(*arguments), strict=True))


def _start_worker(parent: int, polite: bool) -> None:
    """Make a worker process end when its parent does, even a parent that was killed."""
    if parent == os.getpid():
        return
    import psutil

    if polite and hasattr(os, "nice"):
        os.nice(10)

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
