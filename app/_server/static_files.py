"""Finished answers for the scripts and styles that never change.

Each newcomer asks for some thirty of them. Kept whole, they cost no routing, compression or open
file, and they have a length, without which waitress closes the connection after each.
"""

import math
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cachetools import LRUCache, cached
from werkzeug.test import run_wsgi_app

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]
_FOR_EVER = "max-age=31536000"
# The same for everyone while the server runs.
_FIXED = ("/_dash-dependencies", "/_dash-layout")
# All that the guard or the compression reads.
_KEY = ("PATH_INFO", "QUERY_STRING", "HTTP_HOST", "HTTP_ORIGIN", "HTTP_ACCEPT_ENCODING")
_CONDITIONS = {"HTTP_RANGE", "HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE"}
# Apart from the memo, since one script has any number of addresses, which would push out results.
_ROOM = 32_000_000


class _Answer(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes
    # With its address. The cache passes over one that is infinite.
    size: float


def caching_static_files(application: Application) -> Application:
    """Keep what `application` tells browsers to keep for a year, and Dash's own tables."""

    @cached(LRUCache(_ROOM, lambda answer: answer.size), _key, condition=threading.Condition())
    def make(environ: dict[str, Any]) -> _Answer:
        fixed, address = environ["PATH_INFO"].endswith(_FIXED), str(_key(environ))
        parts, status, headers = run_wsgi_app(application, environ, buffered=True)
        body = b"".join(parts)
        headers["Content-Length"] = str(len(body))
        lasting = fixed or _FOR_EVER in headers.get("Cache-Control", "")
        kept = status.startswith("200") and lasting and "Set-Cookie" not in headers
        size = len(body) + len(address) + len(str(headers)) if kept else math.inf
        return _Answer(status, headers.to_wsgi_list(), body, size)

    def serve(environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        script = environ["PATH_INFO"].endswith((".js", ".css", *_FIXED))
        if environ["REQUEST_METHOD"] != "GET" or not script or _CONDITIONS & environ.keys():
            return application(environ, respond)
        answer = make(environ)
        respond(answer.status, list(answer.headers))
        return [answer.body]

    return serve


def _key(environ: dict[str, Any]) -> tuple[str | None, ...]:
    return tuple(map(environ.get, _KEY))
