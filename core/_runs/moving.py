"""What runs over moving windows share: their order, their keys in the cache, and their driving."""

import hashlib
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from factorscope.core._base import Floats
from factorscope.core._runs.runner import Row, Runner


def coarse_to_fine(count: int) -> list[int]:
    """Both ends, then the middle, the quarters, the eighths and so on.

    Each round runs from left to right, so the windows of a chunk share most of their rows and
    little has to travel to a worker.
    """
    return sorted(range(count), key=lambda i: -count if i in (0, count - 1) else -(i & -i))


def covered_rows(values: Floats, ends: list[int], window: int) -> tuple[Floats, list[int]]:
    """Only the rows that these windows cover, to travel to a worker, and the ends among them."""
    needed = np.unique(np.array(ends)[:, None] - np.arange(window))
    return values[needed], np.searchsorted(needed, ends).tolist()


def window_digests(values: Floats, ends: Iterable[int], window: int) -> list[str]:
    """Each window's content, so that other steps, dates and appended rows share results."""
    rows = b"".join(hashlib.sha256(row.data).digest()[:16] for row in values)
    return [
        hashlib.sha256(rows[16 * (end + 1 - window) : 16 * (end + 1)]).hexdigest()[:32]
        for end in ends
    ]


def run_to_end(
    compute: Callable[[Runner], Iterator[dict[int, Row]]],
    total: int,
    n_jobs: int,
    scheduler: str | None,
    cache: bool,
    progress: Callable[[int, int], object] | None,
) -> tuple[dict[int, Row], list[str]]:
    """For a library function: all of a run's rows, and why the cache kept none, if so."""
    from factorscope.core._store import Cache

    runner = Runner(n_jobs, scheduler, Cache() if cache else None)
    done: dict[int, Row] = {}
    for rows in compute(runner):
        done |= rows
        if progress:
            progress(len(done), total)
    problem = runner.cache.problem if runner.cache else None
    return done, [problem] if problem else []
