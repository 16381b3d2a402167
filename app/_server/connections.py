"""How many connections this machine can hold, and making room when they run out."""

import select
import socket
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

# A browser opens up to six.
_MOST = 900
# Windows has no poll, and its select takes 512 sockets.
_MOST_WITHOUT_POLL = 500
# Descriptors for the workers' pipes, the caches, datasets and imports.
_RESERVE = 128
_IDLE_SECONDS = 0.5


def connection_limit() -> int:
    """Raise the limit on open files as far as is needed and allowed. macOS starts with 256."""
    most = _MOST if hasattr(select, "poll") else _MOST_WITHOUT_POLL
    if sys.platform == "win32":
        return most
    import resource

    # A connection may hold a file open while it sends it.
    wanted = 2 * _MOST + 4 * _RESERVE
    soft, hard = (
        wanted if limit == resource.RLIM_INFINITY else min(limit, wanted)
        for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    if soft < hard:
        with suppress(OSError, ValueError):
            ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, ceiling))
            soft = hard
    return min(most, max(16, (soft - _RESERVE) // 2))


def close_idle(channels: Iterable[Any], count: int) -> None:
    """Close the waitress channels that have been silent longest. A browser just connects again.

    Left alone they would keep their places for two minutes, while newcomers wait.
    """
    since = time.time() - _IDLE_SECONDS
    idle = [
        channel
        for channel in channels
        if channel.last_activity < since
        and not (channel.request or channel.requests or channel.total_outbufs_len)
    ]
    for channel in sorted(idle, key=lambda channel: channel.last_activity)[:count]:
        try:
            channel.socket.recv(1, socket.MSG_PEEK)  # Unless a request has just arrived.
        except OSError:
            channel.handle_close()
