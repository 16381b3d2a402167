"""`factorscope serve`."""

import errno
import logging
import signal
import socket
import sys
import threading
import webbrowser
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from waitress import create_server

from factorscope.app._cli.files import read, say_notes
from factorscope.app._cli.terminal import say
from factorscope.app._server import create_app, is_loopback
from factorscope.app._services import Jobs, Origin, read_companion
from factorscope.core._base import InputError, whole_number
from factorscope.core._panels import Dataset, check_size
from factorscope.core._reading import UPLOAD_LIMITS, read_market, read_sectors
from factorscope.core._runs import blas

_PORT, _PORTS_TRIED = 8050, 50


def run(arguments: Namespace) -> None:
    served = _served(arguments)
    workers = (
        None if arguments.jobs in (None, -1) else whole_number("--jobs", arguments.jobs, 1, 256)
    )
    listener = _listen(arguments.host, arguments.port)
    # Requests run side by side, and BLAS threads would only fight over the cores.
    blas().limit(limits=1)
    jobs = Jobs(workers, arguments.scheduler)
    app = create_app(served, arguments.host, arguments.allow_host, jobs)
    # A short queue is how a busy server should behave, not something to warn of.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        app.server,
        sockets=[listener],
        threads=48,
        connection_limit=900,
        asyncore_use_poll=True,
        max_request_body_size=2 * UPLOAD_LIMITS.bytes,
        # Up to this size nothing is spooled to a disk that may be full.
        inbuf_overflow=2**25,
        outbuf_overflow=2**27,
    )
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    if not is_loopback(arguments.host):
        say("Other machines can reach this server, and it has no login of its own.")
    say(f"factorscope is at {address} (Ctrl+C stops it)")
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        jobs.close()


def _served(arguments: Namespace) -> tuple[Dataset, Origin] | None:
    if not arguments.files:
        if arguments.market or arguments.sectors:
            raise InputError("--market and --sectors go with a panel. Name its FILE too.")
        return None
    dataset, origin = read(arguments)
    check_size(*dataset.returns.shape)
    if arguments.market:
        market = read_companion(read_market, arguments.market, vars(arguments))
        say_notes(market.attrs["notes"])
        dataset = replace(dataset, market=market)
    if arguments.sectors:
        sectors = read_companion(read_sectors, arguments.sectors, vars(arguments))
        say_notes(sectors.attrs["notes"])
        dataset = replace(dataset, sectors=sectors)
        origin = replace(
            origin, sectors=f"read_sectors({str(Path(arguments.sectors).absolute())!r})"
        )
    return dataset, origin


def _listen(host: str, port: int | None) -> socket.socket:
    first = _PORT if port is None else whole_number("--port", port, 0, 65535)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(first, min(first + _PORTS_TRIED, 65536)):
        try:
            listener = socket.create_server((host, candidate), family=family)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                continue
            raise InputError(
                f"Cannot listen on {host}, port {candidate}: {error.strerror}. "
                "Choose another --host or --port."
            ) from error
        if candidate != first:
            say(f"Port {first} is busy, so port {candidate} is used.")
        return listener
    raise InputError(f"Port {first} and those after it are busy. Choose another with --port.")
