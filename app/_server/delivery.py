"""How scripts, styles and answers reach the browser: typed, compressed and kept."""

import json
import re
from functools import cache
from pathlib import PurePosixPath

from flask import Flask, Response, request
from flask_compress import Compress
from plotly.offline import get_plotlyjs, get_plotlyjs_version

# The trace types that the figures use, besides scatter.
_TRACES = ("bar", "heatmap")
_MODULES = re.compile(r"(\.register)\(\[((?:[\w$]+\(\),){30,}[\w$]+\(\))\]\)")
# The scene is drawn without a dcc.Graph, which is what would otherwise load plotly.js.
PLOTLY = f"_plotly/{get_plotlyjs_version()}-{'-'.join(_TRACES)}.js"
_STATIC = ("assets/", "_dash-component-suites/", "_plotly/")
# Dash and Werkzeug ask `mimetypes`, which on Windows can call a script plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HOUR, _YEAR = 3600, 365 * 86400


def renderer_script(prefix: str) -> str:
    """Starts Dash, and loads plotly.js beside it, so that it is read while the server fits.

    Until then `Plotly` is a promise, which both dcc.Graph and `assets/scene.js` await.
    """
    return """window.Plotly = new Promise((onload) => {
    document.head.append(Object.assign(document.createElement("script"), { src: SOURCE, onload }));
});
var renderer = new DashRenderer({ callback_resolved: factorscope.resolved });
""".replace("SOURCE", json.dumps(prefix + PLOTLY))


def add_delivery(server: Flask, prefix: str) -> None:
    server.config.update(
        COMPRESS_MIN_SIZE=1500,
        # gzip's default takes three times as long over a scene, to save a seventh.
        COMPRESS_LEVEL=2,
        SEND_FILE_MAX_AGE_DEFAULT=_HOUR,
    )
    Compress(server)

    @server.get(prefix + PLOTLY)
    def plotly() -> Response:
        return Response(_plotly(), mimetype=_TYPES[".js"])

    # Added last, so that it runs before the compression, which goes by the type.
    @server.after_request
    def label(response: Response) -> Response:
        path = request.path.removeprefix(prefix)
        found = response.status_code == 200 and response.mimetype != "text/html"
        if found and path.startswith(_STATIC):
            response.mimetype = _TYPES.get(PurePosixPath(path).suffix) or response.mimetype or ""
            # Dash puts an asset's time in `m`, so a changed file has a new address.
            if path == PLOTLY or "m" in request.args:
                response.cache_control.max_age = _YEAR
                del response.expires
        return response


@cache
def _plotly() -> bytes:
    """plotly.js, starting no more of its trace types than it takes to reach `_TRACES`.

    Starting the maps and WebGL takes longer than all the rest. A build that does not end on the
    usual list of modules is served as it is.
    """

    def needed(found: re.Match[str]) -> str:
        return (
            f"{found[1]}((wanted => [{found[2].replace('()', '')}].flatMap(load => "
            "wanted.size ? [(wanted.delete(load().name), load())] : []"
            f"))(new Set({json.dumps(_TRACES)})))"
        )

    return _MODULES.sub(needed, get_plotlyjs(), count=1).encode()
