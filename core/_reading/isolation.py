"""Reading in a child process, where a crash in a native parser harms nobody else."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import ParamSpec, TypeVar

from factorscope.core._base import Child, InputError, Pool

_P = ParamSpec("_P")
_T = TypeVar("_T")

MOST_SECONDS = 120.0
MOST_MEMORY = 3_000_000_000
# A reading that lasts this long gets a spare started, so that the next one does not wait.
_SLOW = 0.5
_readers = Pool(most_idle=2)


def warm_reader() -> None:
    """Start a child, unless one is waiting, so that its imports are done before it is needed."""
    _readers.put_back(_readers.take())


def isolated(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """Call a function in a child of its own. Any number of threads may at once.

    Raises:
        InputError: The child crashed, or took too long or too much memory. What the function
            itself raises is raised as it is.
    """
    child, done, causes = _readers.take(), threading.Event(), ["crashed its parser"]
    watch = threading.Thread(target=_watch, args=(child, done, causes), daemon=True)
    watch.start()
    try:
        return child.call(partial(function, *args, **kwargs))
    except BrokenExecutor as failure:
        raise InputError(
            f"Reading the file {causes[-1]}, so it is damaged or too large. Save it again as CSV, "
            "with fewer series or dates if it has many."
        ) from failure
    except MemoryError:
        raise InputError("The file does not fit in memory. Keep fewer series or dates.") from None
    finally:
        done.set()
        watch.join()
        _readers.put_back(child)


def _watch(child: Child, done: threading.Event, causes: list[str]) -> None:
    began, spared = time.monotonic(), False
    while not done.wait(0.05):
        spent = time.monotonic() - began
        if (late := spent > MOST_SECONDS) or child.memory() > MOST_MEMORY:
            limit = f"{MOST_SECONDS:g} seconds" if late else f"{MOST_MEMORY / 1e9:g} GB of memory"
            causes.append(f"took over {limit}")
            child.end()
            return
        if spent > _SLOW and not spared:
            spared = True
            warm_reader()
