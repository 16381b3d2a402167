"""The routes that `assets/live.js` calls. They are private, and may change with any release."""

import logging
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from threading import BoundedSemaphore
from typing import IO, Any

from flask import Flask, Request, Response, abort, g, request
from plotly.io.json import to_json_plotly

from factorscope.app._services import Page, Site, Visit, stage
from factorscope.core._base import InputError, StorageError
from factorscope.core._reading import UPLOAD_LIMITS, Upload

_SETTINGS_BYTES = 200_000
# Whole files take turns, which bounds memory.
_bulky = BoundedSemaphore(2)
_log = logging.getLogger(__name__)


class _Request(Request):
    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        """Uploads are read into memory anyway, and the disk may be full."""
        return BytesIO()


def add_routes(server: Flask, pages: Sequence[Page], site: Site) -> None:
    by_name = {page.name: page for page in pages}
    server.request_class = _Request
    server.config["MAX_CONTENT_LENGTH"] = _SETTINGS_BYTES

    def visit() -> Visit:
        values = request.get_json(silent=True)
        if not isinstance(values, dict):
            abort(400)
        return Visit(values, site, g.owner)

    @server.post("/_api/<page>/view/<name>")
    def view(page: str, name: str) -> Response:
        found, asked = _find(_find(by_name, page).views, name), visit()
        return _answer(lambda: vars(found.draw(asked)))

    @server.post("/_api/<page>/file/<name>")
    def file(page: str, name: str) -> Response:
        make, asked = _find(_find(by_name, page).files, name), visit()
        with _bulky:
            return _answer(lambda: make(asked)._asdict())

    @server.post("/_api/upload")
    def upload() -> Response:
        # One file a ticker makes thousands of parts, each with a few hundred bytes of wrapping.
        request.max_content_length = UPLOAD_LIMITS.bytes + 500 * UPLOAD_LIMITS.series
        request.max_form_parts = UPLOAD_LIMITS.series + 1
        with _bulky:
            parts = request.files.getlist("files")
            files = [Upload(part.filename or "file", part.read()) for part in parts]
            return _answer(lambda: {"token": stage(files)})


def _find(options: Mapping[str, Any], name: str) -> Any:
    return options[name] if name in options else abort(404)


def _answer(compute: Callable[[], dict[str, Any]]) -> Response:
    """A refusal is an answer like any other, which the page shows."""
    status = 200
    try:
        body = compute()
    except (InputError, StorageError) as error:
        body = {"error": str(error)}
    except Exception:
        _log.exception("Could not answer %s", request.path)
        body = {"error": "Something went wrong inside factorscope. The server's log has the cause."}
        status = 500
    return Response(to_json_plotly(body), status, mimetype="application/json")
