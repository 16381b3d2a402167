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

from factorscope.core._runs.workers.turns import Row

_IDLE_SECONDS = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@cache
def blas() -> ThreadpoolController:
    return ThreadpoolController()


def run_chunk(
    items: list[int], function: Callable[..., list[Row]], arguments: tuple[Any, ...]
) -> tuple[dict[int, Row], float]:
    """The items' rows, and the seconds that they took."""
    start = time.perf_counter()
    # One thread is fastest at these sizes, and gives the same digits on any number of workers.
    with blas().limit(limits=1):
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
