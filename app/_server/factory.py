"""The application factory."""

from collections.abc import Collection, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Flask, Response

from factorscope.app._components import add_callbacks, refuse
from factorscope.app._pages import all_pages
from factorscope.app._server.delivery import add_delivery, renderer_script
from factorscope.app._server.guard import guard, is_loopback
from factorscope.app._server.shell import ROUTING, add_shell
from factorscope.app._server.turns import add_turns
from factorscope.app._server.uploads import add_uploads
from factorscope.app._services import Jobs, Library, Origin, Site
from factorscope.core._panels import Dataset
from factorscope.core._store import Quota

_SETTINGS_BYTES = 200_000
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="ICON">
{%css%}
<script src="THEME"></script>
</head>
<body>
<noscript>factorscope draws its pages with JavaScript. Allow it for this site.</noscript>
{%app_entry%}
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app(
    served: tuple[Dataset, Origin] | None = None,
    host: str = "127.0.0.1",
    allow_hosts: Collection[str] = (),
    jobs: Jobs | None = None,
    *,
    prefix: str = "/",
    notebook: bool = False,
    quota: Quota | None = None,
    opening: Mapping[str, Any] | None = None,
) -> Dash:
    """A dashboard under the path `prefix`. One process can hold several.

    With `notebook`, a notebook on this machine or on its JupyterHub may frame it. `opening` is the
    part of a link, such as a selection's, that its own dataset opens with.
    """
    assets = str(files("factorscope.assets"))
    # Flask cannot work out these paths for a namespace package installed as editable.
    server: Any = Flask(
        "factorscope.app", static_folder=None, root_path=assets, instance_path=assets
    )
    theme = f"{prefix}assets/theme.js?m={Path(assets, 'theme.js').stat().st_mtime}"
    app = Dash(
        "factorscope.app",
        server=server,
        url_base_pathname=prefix,
        use_pages=True,
        pages_folder="",
        routing_callback_inputs=ROUTING,
        assets_folder=assets,
        # The theme must be set before the first paint, so the index loads that script itself.
        # The other two serve the files that open from disk.
        assets_ignore=r"(theme|handout|report)\.js",
        index_string=_INDEX.replace("ICON", f"{prefix}assets/icon.svg").replace("THEME", theme),
        title="factorscope",
        update_title=None,
        suppress_callback_exceptions=True,
        prevent_initial_callbacks=True,
        on_error=refuse,
        shared_storage=None,
        enable_mcp=False,
    )
    app.renderer = renderer_script(prefix)
    server.config["MAX_CONTENT_LENGTH"] = _SETTINGS_BYTES
    shared = bool(allow_hosts) or not is_loopback(host)
    site = Site(Library(served, shared, quota), jobs or Jobs(), prefix, opening or {})
    server.extensions["factorscope"] = site
    guard(server, is_loopback(host), allow_hosts, shared, prefix=prefix, notebook=notebook)
    add_turns(server)
    add_delivery(server, prefix)
    add_uploads(server, site)
    add_shell(app, all_pages(), site)
    add_callbacks(app)
    server.add_url_rule(
        f"{prefix}healthz", "healthz", lambda: Response("ok\n", 200, None, "text/plain")
    )
    return app
