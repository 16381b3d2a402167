"""The dashboard's own process.

Dash keeps pending callbacks, pages and the current app in lists that a whole process shares. In
a process of its own, the dashboard and the user's Dash app cannot take each other's.
"""

import atexit
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import Any, Self

from factorscope.core._base import InputError

_STOP_SECONDS = 15  # Enough for its workers to end. After that it is killed.


class Dashboard:
    """A running dashboard. Get one from `show`. As a context manager it stops on leaving.

    Args:
        port: The first port to try, or 0 for any.
        proxy: The notebook service whose proxy it is behind, if any.
        inline: Whether a notebook may put it in a frame.
        options: The data and the view that it opens on, as `show` prepares them.

    Attributes:
        url: Its address on this machine.

    Example:
        >>> import factorscope as fs
        >>> dashboard = fs.show(block=False, browser=False)
        >>> dashboard.url.startswith("http://127.0.0.1:")
        True
        >>> dashboard.stop()
    """

    def __init__(self, port: int, proxy: str, inline: bool, options: dict[str, Any]) -> None:
        # DASH_ variables are meant for the user's own app, and would move this one's routes.
        environment = {k: v for k, v in os.environ.items() if not k.upper().startswith("DASH_")}
        environment["PYTHONPATH"] = os.pathsep.join(str(path) for path in sys.path if path)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Interrupting a cell signals the kernel's whole group.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        # This also keeps the dashboard running when the caller drops it.
        atexit.register(self.stop)
        try:
            self.url: str = self._start((port, proxy, inline, options))
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Free its port and its workers. A second call does nothing."""
        atexit.unregister(self.stop)
        if self._process.stdin.closed:
            return
        try:
            # A byte, since a forked copy of this process would keep the pipe from closing.
            self._process.communicate(b".", _STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<factorscope dashboard at {self.url}; .stop() ends it>"

    def _start(self, request: tuple[Any, ...]) -> str:
        try:
            pickle.dump(request, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (EOFError, OSError) as failure:
            raise RuntimeError(
                "The dashboard ended as it started. To see why, run python -m factorscope."
            ) from failure
        if isinstance(answer, InputError):
            raise answer
        return str(answer)

    def _wait(self) -> None:
        while self._process.poll() is None:
            # Windows delivers Ctrl-C only between waits.
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.25)


def serve() -> None:
    """The process's whole life: answer with its address, and serve until the caller ends."""
    # Whatever a library prints must stay out of the answer.
    answer = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)
    from factorscope.app._server import Server, create_app, notebook_prefix
    from factorscope.app._services import tune_process

    port, proxy, inline, options = pickle.load(sys.stdin.buffer)
    tune_process()
    try:
        with Server(port=port) as server:
            prefix = notebook_prefix(proxy, server.port)
            server.start(create_app(jobs=server.jobs, prefix=prefix, notebook=inline, **options))
            pickle.dump(server.url, answer)
            sys.stdin.buffer.read(1)
    except InputError as error:
        pickle.dump(error, answer)
