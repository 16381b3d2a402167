"""Who computes first when a class asks at once."""

import itertools
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import cpu_count

# More at once would only use more memory.
_PLACES = cpu_count() + 1
_PAUSE = 0.012
# Frames queue apart, so that a drag overtakes the answers.
drawing = threading.BoundedSemaphore(_PLACES)
_turnstile, _changed = threading.Lock(), threading.Condition()
_arrivals = itertools.count()
_waiting: set[tuple[bool, int]] = set()
_under_way: set[tuple[bool, int]] = set()


@contextmanager
def answering(can_wait: bool = False) -> Iterator[None]:
    """Enter before cutting the window, so that those who wait their turn hold no matrices."""
    with _changed:
        _waiting.add(ticket := (can_wait, next(_arrivals)))
        _changed.wait_for(lambda: len(_under_way) < _PLACES and ticket == min(_waiting))
        _waiting.remove(ticket)
        _under_way.add(ticket)
        _changed.notify_all()
    try:
        yield
    finally:
        with _changed:
            _under_way.remove(ticket)
            _changed.notify_all()


def make_way() -> None:
    """Slow the frames while an answer is computed. A flood of them would starve it of the GIL."""
    if _under_way:
        with _turnstile:
            time.sleep(_PAUSE)
