"""`factorscope serve`."""

import signal
import threading
import webbrowser
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace

from factorscope.app._cli.files import read, say_notes, selection_of
from factorscope.app._cli.terminal import say
from factorscope.app._server import DEFAULT_PORT, Server, checked_prefix, create_app, is_loopback
from factorscope.app._services import (
    ADMISSION,
    LEAST_MB,
    Jobs,
    Origin,
    abandon_threads,
    opening_link,
    read_companion,
    set_budget,
    tune_process,
)
from factorscope.core._base import InputError, whole_number
from factorscope.core._panels import Dataset, check_size
from factorscope.core._reading import read_market
from factorscope.core._store import Quota


def run(arguments: Namespace) -> None:
    prefix = checked_prefix(arguments.prefix)
    quota = Quota.of(arguments.visitor_quota, arguments.total_quota)
    if arguments.memory is not None:
        set_budget(whole_number("--memory", arguments.memory, LEAST_MB, 10**7))
    served = _served(arguments)
    opening, notes = opening_link(served[0] if served else None, selection_of(arguments))
    say(*notes)
    workers = (
        None if arguments.jobs in (None, -1) else whole_number("--jobs", arguments.jobs, 1, 256)
    )
    tune_process()
    with Server(arguments.host, arguments.port, Jobs(workers, arguments.scheduler)) as server:
        host, names = arguments.host, arguments.allow_host
        server.start(
            create_app(
                served, host, names, server.jobs, prefix=prefix, quota=quota, opening=opening
            )
        )
        # SIGINT too, because a background job starts with it ignored.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            _announce(server, arguments, quota)
            server.wait()
    if ADMISSION.reckoned:
        abandon_threads()


def _announce(server: Server, arguments: Namespace, quota: Quota | None) -> None:
    first = DEFAULT_PORT if arguments.port is None else arguments.port
    if first not in (0, server.port):
        say(f"Port {first} is busy, so port {server.port} is used.")
    if not is_loopback(arguments.host):
        say("Other machines can reach this server, and it has no login of its own.")
    if quota or arguments.allow_host or not is_loopback(arguments.host):
        say(f"The quota for saved datasets is {quota or Quota()}.")
    say(f"factorscope is at {server.url} (Ctrl+C stops it)")
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()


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
    return dataset, origin
