"""The most memory that a server holds while a benchmark runs."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil


@dataclass
class Peak:
    """Resident megabytes."""

    server: float = 0.0
    children: float = 0.0


@contextmanager
def peak_memory(process: psutil.Process) -> Iterator[Peak]:
    peak, over = Peak(), threading.Event()

    def watch() -> None:
        while not over.wait(0.05):
            with suppress(psutil.Error):
                peak.server = max(peak.server, process.memory_info().rss / 1e6)
                held = sum(child.memory_info().rss for child in process.children())
                peak.children = max(peak.children, held / 1e6)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peak
    finally:
        over.set()
