"""Finished answers for the scripts and styles that never change.

Each newcomer asks for some thirty of them. Kept whole, they cost no routing, compression or open
file, and they have a length, without which waitress closes the connection after each.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from werkzeug.test import run_wsgi_app

from factorscope.app._services import MEMO

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]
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


class _NotKeptError(Exception):
    """Carries an answer past the memo."""


def caching_static_files(application: Application) -> Application:
    """Keep what `application` tells browsers to keep for a year, and Dash's own tables."""
    # Stands for the application in the memo, and does not keep it alive.
    this = object()

    def make(environ: dict[str, Any]) -> _Answer:
        fixed = environ["PATH_INFO"].endswith(_FIXED)
        parts, status, headers = run_wsgi_app(application, environ, buffered=True)
        body = b"".join(parts)
        headers["Content-Length"] = str(len(body))
        answer = _Answer(status, headers.to_wsgi_list(), body)
        lasting = fixed or _FOR_EVER in headers.get("Cache-Control", "")
        if status.startswith("200") and lasting and "Set-Cookie" not in headers:
            return answer
        raise _NotKeptError(answer)

    def serve(environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        script = environ["PATH_INFO"].endswith((".js", ".css", *_FIXED))
        if environ["REQUEST_METHOD"] != "GET" or not script or _CONDITIONS & environ.keys():
            return application(environ, respond)
        try:
            answer = MEMO.get((this, *map(environ.get, _KEY)), lambda: make(environ))
        except _NotKeptError as passing:
            answer = passing.args[0]
        respond(answer.status, list(answer.headers))
        return [answer.body]

    return serve
