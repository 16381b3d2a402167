"""The dashboard's own process.

Dash keeps pending callbacks, pages and the current app in lists that a whole process shares. In
a process of its own, the dashboard and the user's Dash app cannot take each other's.
"""

import atexit
import os
import time
from concurrent.futures import BrokenExecutor
from typing import Any, Self

from factorscope.core._base import Child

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
        self._child = Child()
        try:
            self.url: str = self._child.call(_start, port, proxy, inline, options)
        except BrokenExecutor as failure:
            raise RuntimeError(
                "The dashboard ended as it started. To see why, run python -m factorscope."
            ) from failure
        except BaseException:
            self._child.end()
            raise
        atexit.register(self.stop)

    def stop(self) -> None:
        """Free its port and its workers. A second call does nothing."""
        atexit.unregister(self.stop)
        self._child.end(_STOP_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<factorscope dashboard at {self.url}; .stop() ends it>"

    def _wait(self) -> None:
        while self._child.process.poll() is None:
            # Windows delivers Ctrl-C only between waits.
            time.sleep(0.25)


def _start(port: int, proxy: str, inline: bool, options: dict[str, Any]) -> str:
    """In the child: serve until it exits, and give the address."""
    # DASH_ variables are meant for the user's own app, and would move this one's routes.
    for name in [name for name in os.environ if name.upper().startswith("DASH_")]:
        del os.environ[name]
    from factorscope.app._server import Server, create_app, notebook_prefix
    from factorscope.app._services import tune_process

    tune_process()
    server = Server(port=port)
    atexit.register(server.stop)
    prefix = notebook_prefix(proxy, server.port)
    server.start(create_app(jobs=server.jobs, prefix=prefix, notebook=inline, **options))
    return server.url
