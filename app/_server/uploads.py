"""The route that `assets/upload.js` sends files to.

`dcc.Upload` would carry them as base64 inside a callback: seconds for a large file, and one over
its limit is dropped without a word.
"""

from io import BytesIO
from typing import Any

from flask import Flask, g, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import parse_form_data

from factorscope.app._services import BusyError, Site, need_cells
from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, Upload, warm_reader


def add_uploads(server: Flask, site: Site) -> None:
    @server.post(f"{site.prefix}_api/upload")
    def upload() -> tuple[dict[str, str], int]:
        warm_reader()
        try:
            # The server has the body whole by now, so a slow connection holds no turn.
            need_cells(min(request.content_length or 0, UPLOAD_LIMITS.bytes), 3)
            return {"token": site.library.drafts.add(_files(), g.owner)}, 200
        except (InputError, BusyError) as error:
            return {"error": str(error)}, 200
        except RequestEntityTooLarge:
            most = f"{UPLOAD_LIMITS.bytes // 10**6} MB and {UPLOAD_LIMITS.series:,} files"
            return {"error": f"An upload takes at most {most}. Zip them, or send fewer."}, 413


def _files() -> list[Upload]:
    _, _, parts = parse_form_data(
        request.environ,
        stream_factory=_in_memory,
        # One file a ticker makes thousands of parts, each with a few hundred bytes of wrapping.
        max_content_length=UPLOAD_LIMITS.bytes + 500 * UPLOAD_LIMITS.series,
        max_form_parts=UPLOAD_LIMITS.series,
        max_form_memory_size=500_000,
    )
    return [Upload(part.filename or "file", part.read()) for part in parts.getlist("files")]


def _in_memory(*_: Any, **__: Any) -> BytesIO:
    """Werkzeug would spool to a disk that may be full."""
    return BytesIO()
