"""Reading in a child process, where a crash in a native parser harms nobody else.

The children are plain interpreters on pipes. Unlike those of `multiprocessing`, they neither fork
a threaded server nor import the user's script again, and they end when the parent's pipe closes.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import psutil

from factorscope.core._base import InputError

_P = ParamSpec("_P")
_T = TypeVar("_T")

MOST_SECONDS = 120.0
MOST_MEMORY = 3_000_000_000
_MOST_IDLE = 2
# Allocators keep what a large reading took, so a child that grew past this is not used again.
_BLOATED = 400_000_000
# A reading that lasts this long gets a spare started, so that the next one does not wait.
_SLOW = 0.5


class _Child:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        self.excess = ""

    def memory(self) -> int:
        """With descendants, since on Windows a virtual environment's python is only a launcher."""
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            family = [process, *(process.children() if os.name == "nt" else [])]
            return sum(member.memory_info().rss for member in family)
        return 0

    def ask(self, request: object) -> tuple[Any, Exception | None]:
        assert self.process.stdin and self.process.stdout
        done = threading.Event()
        watch = threading.Thread(target=self._watch, args=(done,), daemon=True)
        watch.start()
        try:
            pickle.dump(request, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        finally:
            done.set()
            watch.join()

    def _watch(self, done: threading.Event) -> None:
        began, spared = time.monotonic(), False
        while not (self.excess or done.wait(0.05)):
            spent = time.monotonic() - began
            if spent > MOST_SECONDS:
                self.excess = f"took over {MOST_SECONDS:g} seconds"
            elif self.memory() > MOST_MEMORY:
                self.excess = f"took over {MOST_MEMORY / 1e9:g} GB of memory"
            elif spent > _SLOW and not spared:
                spared = True
                warm_reader()
        if self.excess:
            self.process.kill()

    def close(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            _children.discard(self)


_children: set[_Child] = set()
_idle: list[_Child] = []
_lock = threading.Lock()


def _start() -> _Child:
    _children.add(child := _Child())
    return child


def warm_reader() -> None:
    """Start a child, unless one is waiting, so that its imports are done before it is needed."""
    with _lock:
        if not _idle:
            _idle.append(_start())


def isolated(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """Call an importable function in a child of its own. Any number of threads may at once.

    Raises:
        InputError: The child crashed, or took too long or too much memory. What the function
            itself raises is raised as it is.
    """
    child, fit = _take(), False
    try:
        result, error = child.ask((function, args, kwargs))
        fit = not child.excess and child.memory() < _BLOATED
    except (EOFError, OSError, pickle.UnpicklingError) as failure:
        raise InputError(
            f"Reading the file {child.excess or 'crashed its parser'}, so it is damaged or too "
            "large. Save it again as CSV, with fewer series or dates if it has many."
        ) from failure
    finally:
        _put_back(child, fit)
    if error is not None:
        raise error
    return result


def _take() -> _Child:
    with _lock:
        while _idle:
            if (child := _idle.pop()).process.poll() is None:
                return child
            child.close()
        return _start()


def _put_back(child: _Child, fit: bool) -> None:
    with _lock:
        if fit and len(_idle) < _MOST_IDLE:
            _idle.append(child)
            return
    child.close()
    warm_reader()


@atexit.register
def _close_all() -> None:
    for child in list(_children):
        child.process.kill()
    while _idle:
        _idle.pop().close()


def serve() -> None:
    """The child's whole life: answer requests until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a parser prints must stay out of the answers.
    with os.fdopen(os.dup(1), "wb") as answers, contextlib.suppress(EOFError):
        os.dup2(2, 1)
        while True:
            pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


def _answer(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> tuple[Any, Exception | None]:
    try:
        return function(*args, **kwargs), None
    except InputError as error:
        return None, error
    except MemoryError:
        return None, InputError("The file does not fit in memory. Keep fewer series or dates.")
    except Exception as error:
        error.add_note(f"In the reading process:\n{traceback.format_exc()}")
        return None, error
