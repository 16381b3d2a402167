"""The dashboard on data in memory."""

import sys
import threading
import webbrowser
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from factorscope.app._notebook.inputs import served_from
from factorscope.core._base import InputError, whole_number

if TYPE_CHECKING:
    from factorscope.app._server import Server


class Dashboard:
    """A running dashboard, from `show`. As a context manager it stops on leaving.

    Attributes:
        url: Its address on this machine.
    """

    def __init__(self, server: "Server") -> None:
        self._server, self.url = server, server.url

    def stop(self) -> None:
        """Free its port and its workers. A second call does nothing."""
        self._server.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<factorscope dashboard at {self.url}; .stop() ends it>"


def show(
    returns: Any = None,
    *,
    market: Any = None,
    sectors: Any = None,
    port: int = 0,
    height: int = 760,
    block: bool | None = None,
) -> Dashboard:
    """Open the dashboard on loopback: inline in a notebook, and otherwise in a browser.

    Each call starts its own, so several can be open at once.

    Args:
        returns: A table of returns, taken as given, a dataset from `read_panel`, or the paths
            that `read_panel` takes. By default, the simulated market.
        market: Levels such as SPX and VIX by date, as a frame, a series or a path.
        sectors: Each ticker's sector, as a frame like that of `read_sectors`, a mapping or a path.
        port: The first port to try. By default the system picks one.
        height: That of the inline frame, in pixels.
        block: Whether to wait for Ctrl-C, and then stop. By default only a script waits, since
            its end would close the dashboard.
    """
    # Imported here, so that `.plot()` does not load Dash.
    from factorscope.app._server import Server, create_app, notebook_prefix

    if returns is None and not (market is None and sectors is None):
        raise InputError("market and sectors go with a panel. Give the returns too.")
    served = None if returns is None else served_from(returns, market, sectors)
    height, shell = whole_number("height", height, 100), _ipython()
    inline = hasattr(shell, "kernel")
    server = Server(port=whole_number("port", port, 0, 65535))
    prefix = notebook_prefix(server.port) if inline else "/"
    try:
        server.start(create_app(served, jobs=server.jobs, prefix=prefix, notebook=inline))
    except BaseException:
        server.stop()
        raise
    if inline:
        from IPython.display import IFrame, display

        # A hub's browser is on another machine, and reaches the kernel through the hub's proxy.
        address = server.url if prefix == "/" else prefix
        display(IFrame(address, "100%", height, extras=['title="factorscope"']))
    if block is None:
        block = not (shell or hasattr(sys, "ps1") or sys.flags.interactive)
    if not inline:
        print(f"factorscope is at {server.url}{' (Ctrl+C stops it)' * block}", file=sys.stderr)
        _open_browser(server.url)
    if block:
        with server, suppress(KeyboardInterrupt):
            server.wait()
    return Dashboard(server)


def _open_browser(url: str) -> None:
    # A browser in the terminal returns only when it is closed.
    opening = threading.Thread(target=webbrowser.open, args=(url,), daemon=True)
    opening.start()
    opening.join(1)


def _ipython() -> object:
    # Whoever runs in IPython has imported it.
    ipython = sys.modules.get("IPython")
    return ipython and ipython.get_ipython()
