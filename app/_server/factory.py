"""The application factory."""

from collections.abc import Collection
from importlib.resources import files
from typing import Any

from dash import Dash
from flask import Flask, Response

from factorscope.app._pages import PAGES
from factorscope.app._server.api import add_routes
from factorscope.app._server.guard import guard, is_loopback
from factorscope.app._server.shell import add_shell
from factorscope.app._services import Jobs, Library, Origin, Site
from factorscope.core._panels import Dataset

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="/assets/icon.svg">
{%css%}
<script src="/assets/theme.js"></script>
</head>
<body>
<noscript>factorscope draws its pages with JavaScript. Allow it for this site.</noscript>
{%app_entry%}
<footer>{%config%}{%scripts%}{%renderer%}</footer>
</body>
</html>"""


def create_app(
    served: tuple[Dataset, Origin] | None = None,
    host: str = "127.0.0.1",
    allow_hosts: Collection[str] = (),
    jobs: Jobs | None = None,
) -> Dash:
    assets = str(files("factorscope.assets"))
    # Flask cannot work out these paths for a namespace package installed as editable.
    server: Any = Flask(
        "factorscope.app", static_folder=None, root_path=assets, instance_path=assets
    )
    app = Dash(
        "factorscope.app",
        server=server,
        assets_folder=assets,
        # The theme must be set before the first paint, so the index loads that script itself.
        assets_ignore=r"theme\.js",
        index_string=_INDEX,
        title="factorscope",
        update_title=None,
        suppress_callback_exceptions=True,
        shared_storage=None,
        enable_mcp=False,
    )
    # Browsers would otherwise ask for the icon again whenever the address changes.
    server.config["SEND_FILE_MAX_AGE_DEFAULT"] = 3600
    shared = bool(allow_hosts) or not is_loopback(host)
    site = Site(Library(served, shared), jobs or Jobs())
    guard(app.server, is_loopback(host), allow_hosts, shared)
    add_routes(app.server, PAGES, site)
    add_shell(app, PAGES, site)
    app.server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))
    return app
