"""An HTTP server that runs in a thread, for the command and for notebooks."""

import errno
import logging
import re
import socket
import threading
from typing import Any, Self

from dash import Dash
from waitress import create_server, wasyncore

from factorscope.app._server.connections import close_idle, connection_limit
from factorscope.app._server.static_files import caching_static_files
from factorscope.app._services import Jobs
from factorscope.core._base import InputError, whole_number
from factorscope.core._reading import UPLOAD_LIMITS

DEFAULT_PORT, _PORTS_TRIED = 8050, 50
# Windows has its own numbers for a port that is taken, and for one that Hyper-V has reserved.
_BUSY = (errno.EADDRINUSE, 10048, 10013)


class Server:
    """Listens from the start, so that the port is known before the application is made.

    Args:
        port: The first to try, by default 8050. With 0 the system picks one.
        jobs: They end when the server stops.
    """

    def __init__(
        self, host: str = "127.0.0.1", port: int | None = None, jobs: Jobs | None = None
    ) -> None:
        self._listener = _listen(host, DEFAULT_PORT if port is None else port)
        self.port: int = self._listener.getsockname()[1]
        self.jobs = jobs or Jobs()
        name = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self._origin = f"http://{f'[{name}]' if ':' in name else name}:{self.port}"
        self.url = f"{self._origin}/"
        self._sockets: dict[int, Any] = {}
        self._waitress: Any = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="factorscope", daemon=True)

    def start(self, app: Dash) -> None:
        """Serve `app`, and return."""
        # A short queue is how a busy server behaves, and a full house passes as the idle leave.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        logging.getLogger("waitress").addFilter(_worth_saying)
        self.url = self._origin + app.config.routes_pathname_prefix
        self._waitress = create_server(
            caching_static_files(app.server),
            map=self._sockets,
            sockets=[self._listener],
            # Most of them wait for a computation, and must leave some for the cheap requests.
            threads=128,
            # So that a request that waits can tell that its tab has closed.
            channel_request_lookahead=1,
            recv_bytes=2**18,
            connection_limit=connection_limit(),
            max_request_body_size=2 * UPLOAD_LIMITS.bytes,
            # Up to this size nothing is spooled to a disk that may be full.
            inbuf_overflow=2**25,
            outbuf_overflow=2**27,
        )
        self._thread.start()

    def wait(self) -> None:
        """Block until `stop` or Ctrl-C."""
        # Windows delivers Ctrl-C only between waits.
        while self._thread.is_alive() and not self._stopping.wait(0.25):
            pass

    def stop(self) -> None:
        """Free the port, and end the threads, jobs and workers. A second call does nothing."""
        if self._stopping.is_set():
            return
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()
        self._listener.close()
        self.jobs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _serve(self) -> None:
        server = self._waitress
        crowded = server.adj.connection_limit * 9 // 10
        try:
            while not self._stopping.is_set():
                if (excess := len(self._sockets) - crowded) > 0:
                    close_idle(server.active_channels.values(), excess)
                wasyncore.loop(0.2, use_poll=True, map=self._sockets, count=1)
        finally:
            # A computation cannot be interrupted, and nobody is left to want it.
            server.task_dispatcher.shutdown(timeout=0.2)
            wasyncore.close_all(self._sockets)


def _worth_saying(record: logging.LogRecord) -> bool:
    return not re.search("connection limit|still running|pending task", str(record.msg))


def _listen(host: str, port: int) -> socket.socket:
    first = whole_number("--port", port, 0, 65535)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(first, min(first + _PORTS_TRIED, 65536)):
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            if error.errno not in _BUSY:
                raise InputError(
                    f"Cannot listen on {host}, port {candidate}: {error.strerror}. "
                    "Choose another --host or --port."
                ) from error
    raise InputError(f"Port {first} and those after it are busy. Choose another with --port.")
