"""What runs over moving windows share: their order, and their keys in the cache."""

import hashlib
from collections.abc import Iterable

import numpy as np

from factorscope.core._base import Floats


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
