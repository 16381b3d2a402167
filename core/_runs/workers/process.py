"""One worker process: how it starts, computes a chunk and ends."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from factorscope.core._runs.workers.backlog import Row

_IDLE_SECONDS = 300
# Apple's Accelerate obeys only the last, and threadpoolctl cannot reach it.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@cache
def blas() -> ThreadpoolController:
    return ThreadpoolController()


class _OneThread:
    """Holds a BLAS whose limit belongs to the process to one thread while any caller is inside.

    If each caller restored what it had found, one that entered second and left last would restore
    the other's limit. threadpoolctl lets only the thread that set a limit lift it, so one thread
    is kept for both.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._held, self._released = threading.Event(), threading.Event()
                self._keeper = threading.Thread(target=self._keep, daemon=True)
                self._keeper.start()
                self._held.wait()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._released.set()
                self._keeper.join()

    def _keep(self) -> None:
        held, released = self._held, self._released
        try:
            with blas().limit(limits=1):
                held.set()
                released.wait()
        finally:
            held.set()


_one_thread = _OneThread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_one_thread.reset)


def run_chunk(
    items: list[int], function: Callable[..., list[Row]], arguments: tuple[Any, ...]
) -> tuple[dict[int, Row], float]:
    """The items' rows, and the seconds that they took."""
    start = time.perf_counter()
    # One thread is fastest at these sizes, and gives the same digits on any number of workers.
    # Some libraries, such as MKL, have a limit for each calling thread instead.
    with _one_thread, blas().limit(limits=1):
        rows = dict(zip(items, function(*arguments), strict=True))
    return rows, time.perf_counter() - start


def new_worker(polite: bool) -> Executor:
    """A pool of one process, since a pool fails every task that it holds when any process dies.

    Unlike the standard library's, loky's processes do not import the main script, so they start
    from a notebook or a script without a main guard.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        1,
        timeout=_IDLE_SECONDS,
        initializer=_start,
        initargs=(os.getpid(), polite),
        env=_ONE_THREAD,
    )


def hide_interrupts() -> None:
    """Keep Ctrl-C from the processes that this thread starts, even while they are importing."""
    if hasattr(signal, "pthread_sigmask"):
        from multiprocessing import resource_tracker

        # Starting the tracker unblocks the signal, so it must not be left to the first worker.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _start(parent: int, polite: bool) -> None:
    """Make a worker process end when its parent does, even a parent that was killed."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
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
