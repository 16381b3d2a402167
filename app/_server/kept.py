"""Finished answers for the scripts and styles that never change.

Each newcomer asks for some thirty of them. Kept whole, they cost no routing, compression or open
file, and they have a length, without which waitress closes the connection after each.
"""

import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from cachetools import LRUCache
from werkzeug.test import run_wsgi_app

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]
_BYTES = 32_000_000
_FOR_EVER = "max-age=31536000"
# The same for everyone while the server runs.
_FIXED = ("/_dash-dependencies", "/_dash-layout")
# All that the guard or the compression reads.
_KEY = ("PATH_INFO", "QUERY_STRING", "HTTP_HOST", "HTTP_ORIGIN", "HTTP_ACCEPT_ENCODING")
_CONDITIONS = {"HTTP_RANGE", "HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE"}


class _Answer(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes


def keeping_scripts(application: Application) -> Application:
    """Keep what `application` tells browsers to keep for a year, and Dash's own tables."""
    kept: LRUCache[tuple[Any, ...], _Answer] = LRUCache(_BYTES, lambda one: len(one.body) + 2000)
    reading, making = threading.Lock(), threading.Lock()

    def find(key: tuple[Any, ...]) -> _Answer | None:
        with reading:
            return kept.get(key)

    def make(key: tuple[Any, ...], environ: dict[str, Any]) -> _Answer:
        parts, status, headers = run_wsgi_app(application, environ, buffered=True)
        body = b"".join(parts)
        headers["Content-Length"] = str(len(body))
        answer = _Answer(status, headers.to_wsgi_list(), body)
        lasting = _FOR_EVER in headers.get("Cache-Control", "") or key[0].endswith(_FIXED)
        if status.startswith("200") and lasting and "Set-Cookie" not in headers:
            with reading:
                kept[key] = answer
        return answer

    def serve(environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        script = environ["PATH_INFO"].endswith((".js", ".css", *_FIXED))
        if environ["REQUEST_METHOD"] != "GET" or not script or _CONDITIONS & environ.keys():
            return application(environ, respond)
        key = tuple(map(environ.get, _KEY))
        if len(str(key)) > 2000:
            return application(environ, respond)
        if not (answer := find(key)):
            # One at a time, so that a class does not compress plotly.js thirty times over.
            with making:
                answer = find(key) or make(key, environ)
        respond(answer.status, list(answer.headers))
        return [answer.body]

    return serve
