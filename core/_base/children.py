"""The one way to run work in a child process: for workers, readers and a notebook's dashboard.

A child is a plain interpreter on pipes, so it neither forks a threaded server nor imports the
user's script again. loky would not do: it waits for ever on a child that is killed while it
answers, which a limit on memory may do, and it holds each answer twice.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import cloudpickle
import psutil

from factorscope.core._base.errors import InputError

T = TypeVar("T")

_IDLE_SECONDS = 300
# Allocators keep what large work took, so a child that has grown past this is not used again.
_BLOATED = 500_000_000
# Apple's Accelerate obeys only the last, and threadpoolctl cannot reach it.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Child:
    """Makes one call at a time, and ends with its parent. A polite one has a low priority."""

    def __init__(self, polite: bool = False) -> None:
        code = f"from {__name__} import serve; serve({os.getpid()}, {polite=})"
        path = os.pathsep.join(str(path) for path in sys.path if path)
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
            # Ctrl-C, or interrupting a notebook's cell, signals the parent's whole group.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        _living.add(self)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Raises what the function raises, or `BrokenExecutor` if the child dies."""
        self.send(function, *arguments)
        return self.receive()

    def send(self, function: Callable[..., Any], *arguments: Any) -> None:
        with self._talking():
            cloudpickle.dump((function, arguments), self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> Any:
        with self._talking():
            result, error = pickle.load(self.process.stdout)
        if error is not None:
            raise error
        return result

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except BaseException as failure:
            # Half a message may be left in a pipe.
            self.end()
            if isinstance(failure, EOFError | OSError | ValueError | pickle.UnpicklingError):
                raise BrokenExecutor("A child process died.") from failure
            raise

    def memory(self) -> int:
        """With descendants, since on Windows a virtual environment's python is only a launcher."""
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            family = [process, *(process.children() if os.name == "nt" else [])]
            return sum(member.memory_info().rss for member in family)
        return 0

    def end(self, patience: float = 0) -> None:
        """Kill it, from any thread. An idle one may first be given some seconds to exit."""
        if patience and self in _living:
            with suppress(subprocess.TimeoutExpired):
                # A byte, since a forked copy of this process would keep the pipe from closing.
                self.process.communicate(b".", patience)
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()
        _living.discard(self)


class Pool:
    """Keeps up to `most_idle` children for the next call, each for five minutes."""

    def __init__(self, most_idle: int, polite: bool = False) -> None:
        self._most_idle, self._polite = most_idle, polite
        self._idle: dict[Child, threading.Timer] = {}
        self._lock = threading.Lock()

    def take(self) -> Child:
        """Never waits: without an idle child, it starts one."""
        with self._lock:
            while self._idle:
                child, timer = self._idle.popitem()
                timer.cancel()
                if child.process.poll() is None:
                    return child
                child.end()
        return Child(self._polite)

    def put_back(self, child: Child) -> None:
        sound = child.process.poll() is None and child.memory() < _BLOATED
        with self._lock:
            if sound and len(self._idle) < self._most_idle:
                self._idle[child] = timer = threading.Timer(_IDLE_SECONDS, self._retire, [child])
                timer.daemon = True
                timer.start()
                return
        child.end()

    def close(self) -> None:
        for child in list(self._idle):
            self._retire(child)

    def _retire(self, child: Child) -> None:
        with self._lock:
            timer = self._idle.pop(child, None)
        if timer:
            timer.cancel()
            child.end()


_living: set[Child] = set()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_living.clear)


@atexit.register
def _end_all() -> None:
    for child in list(_living):
        child.end()


def serve(parent: int, polite: bool) -> None:
    """A child's whole life: answer calls until the pipe closes, or it is told to end."""
    if polite and hasattr(os, "nice"):
        os.nice(10)
    busy = threading.Event()
    threading.Thread(target=_end_with, args=(parent, busy), daemon=True).start()
    calls: Any = sys.stdin.buffer
    # Whatever a library prints must stay out of the answers.
    with suppress(EOFError, OSError, pickle.UnpicklingError), os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while calls.peek(1) not in (b"", b"."):
            busy.set()
            cloudpickle.dump(_answer(*pickle.load(calls)), answers)
            busy.clear()
            answers.flush()


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    try:
        return function(*arguments), None
    except Exception as error:
        if not isinstance(error, InputError):
            error.add_note(f"In the child process:\n{traceback.format_exc()}")
        return None, error


def _end_with(parent: int, busy: threading.Event) -> None:
    """During a call nothing reads the pipe, so its closing would go unseen."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while busy.wait() and process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)
