"""The dashboard on data in memory."""

import sys
import threading
import warnings
import webbrowser
from contextlib import ExitStack, suppress
from typing import Any

from factorscope.app._notebook.frame import display_frame, notebook_proxy
from factorscope.app._notebook.inputs import served_from
from factorscope.app._notebook.process import Dashboard
from factorscope.app._services import MAX_FACTORS, opening_link
from factorscope.core._base import FitWarning, InputError, whole_number
from factorscope.core._panels import Selection


def show(
    returns: Any = None,
    *,
    market: Any = None,
    sectors: Any = None,
    start: Any = None,
    end: Any = None,
    sector: Any = None,
    keep: Any = None,
    drop: Any = None,
    gaps: str = "drop",
    mask: Any = None,
    unmask: Any = None,
    p: int | None = None,
    port: int = 0,
    height: int = 760,
    block: bool | None = None,
    browser: bool = True,
) -> Dashboard:
    """Open the dashboard on loopback: inline in a notebook, and otherwise in a browser.

    Each call starts a process of its own, so several can be open at once, and beside your own
    Dash app.

    Args:
        returns: A table of returns, taken as given, a dataset from `read_panel`, or the paths
            that `read_panel` takes. By default, the simulated market.
        market: Levels such as SPX and VIX by date, as a frame, a series or a path.
        sectors: Each ticker's sector, as a frame like that of `read_sectors`, a mapping or a path.
        start: The start of the period that the pages open on: a year, a month, a day or a row
            number.
        end: Its end, which is included.
        sector: The sector, or sectors, to open on.
        keep: Series to take besides those sectors, or alone.
        drop: Series to leave out.
        gaps: "drop" leaves out each series with a gap in the period, and "use" keeps it.
        mask, unmask: The flagged moves to mask and the exceptions, as `Dataset.masked` names them.
        p: The count of factors to open on. By default p̂.
        port: The first port to try. By default the system picks one.
        height: That of the inline frame, in pixels.
        block: Whether to wait for Ctrl-C, and then stop. By default only a script waits, since
            its end would close the dashboard.
        browser: Whether to open a browser outside a notebook. The address is printed either way.

    Returns:
        The running dashboard, with its `url` and `stop()`.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(60, 200)
        >>> with fs.show(returns, p=2, block=False, browser=False) as dashboard:
        ...     dashboard.url.startswith("http://127.0.0.1:")
        True
    """
    if returns is None and not (market is None and sectors is None):
        raise InputError("market and sectors go with a panel. Give the returns too.")
    served = None if returns is None else served_from(returns, market, sectors)
    selection = Selection.of(
        start, end, gaps, sectors=sector, keep=keep, drop=drop, mask=mask, unmask=unmask
    )
    opening, notes = opening_link(served[0] if served else None, selection)
    opening |= {} if p is None else {"p": whole_number("p", p, 0, MAX_FACTORS)}
    for note in notes:
        warnings.warn(note, FitWarning, stacklevel=2)
    options = {"served": served, "opening": opening}
    height, shell = whole_number("height", height, 100), _ipython()
    inline = hasattr(shell, "kernel") or notebook_proxy() == "colab"
    proxy = notebook_proxy() if inline else ""
    dashboard = Dashboard(whole_number("port", port, 0, 65535), proxy, inline, options)
    if block is None:
        block = not (shell or hasattr(sys, "ps1") or sys.flags.interactive)
    with ExitStack() as stack:
        # Ctrl-C stops it from the moment that its address is known.
        if block:
            stack.enter_context(dashboard)
            stack.enter_context(suppress(KeyboardInterrupt))
        if inline:
            display_frame(dashboard.url, proxy, height)
        else:
            hint = " (Ctrl+C stops it)" * block
            print(f"factorscope is at {dashboard.url}{hint}", file=sys.stderr)
            if browser:
                _open_browser(dashboard.url)
        if block:
            dashboard._wait()
    return dashboard


def _open_browser(url: str) -> None:
    # A browser in the terminal returns only when it is closed.
    opening = threading.Thread(target=webbrowser.open, args=(url,), daemon=True)
    opening.start()
    opening.join(1)


def _ipython() -> object:
    # Whoever runs in IPython has imported it.
    ipython = sys.modules.get("IPython")
    return ipython and ipython.get_ipython()
