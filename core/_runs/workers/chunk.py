"""Computing one chunk, on one BLAS thread."""

import os
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from factorscope.core._runs.workers.backlog import Row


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
