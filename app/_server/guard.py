"""Who may talk to the server, and whose datasets they see."""

import re
import secrets
from collections.abc import Collection
from ipaddress import ip_address

from flask import Flask, Response, g, request

from factorscope.app._server.prefix import is_colab, is_secret
from factorscope.core._store import LOCAL_OWNER

_COOKIE = "factorscope_visitor"
_COOKIE_DAYS = 400  # The longest that browsers keep one.
# Dash and plotly need inline scripts and styles. What matters is that no other host is reached.
_POLICY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "object-src 'none'; frame-ancestors 'self'"
)
# Jupyter on this machine, and VS Code's notebooks.
_NOTEBOOKS = (
    " http://localhost:* http://127.0.0.1:* https://localhost:* https://127.0.0.1:*"
    " vscode-webview: vscode-file:"
)
# Colab's page, and the frames that it puts a cell's output in.
_COLAB = " https://colab.research.google.com https://*.googleusercontent.com https://*.colab.dev"


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def guard(
    server: Flask,
    loopback: bool,
    names: Collection[str],
    shared: bool,
    *,
    prefix: str = "/",
    notebook: bool = False,
) -> None:
    """Refuse other sites' requests, and set `g.owner` on the rest.

    Args:
        loopback: Whether the server listens on loopback only. Then a foreign Host can only be a
            page that pointed its own name at this machine.
        names: The host names of a proxy in front.
        shared: Whether each browser has its own datasets.
        notebook: Whether a notebook on this machine may frame the pages. If `prefix` ends in a
            secret, as on JupyterHub and Colab, knowing it is what admits a request.
    """
    policy = _POLICY + (_NOTEBOOKS + _COLAB * is_colab(prefix)) * notebook
    allowed = {_name(name) for name in names}

    def refusal() -> Response | None:
        if notebook and is_secret(prefix):
            if secrets.compare_digest(request.path[: len(prefix)].encode(), prefix.encode()):
                return None
            return Response("Open the dashboard from its notebook.\n", 403, mimetype="text/plain")
        host = request.headers.get("Host", "").lower()
        if (loopback or allowed) and not (is_loopback(_name(host)) or _name(host) in allowed):
            return _refusal("Host")
        origin = request.headers.get("Origin")
        if origin is not None:
            authority = origin.lower().partition("://")[2]
            if authority != host and _name(authority) not in allowed:
                return _refusal("Origin")
        return None

    @server.before_request
    def check() -> Response | None:
        if refused := refusal():
            return refused
        token = request.cookies.get(_COOKIE, "")
        known = re.fullmatch(r"[0-9a-f]{32}", token)
        g.owner = (token if known else secrets.token_hex(16)) if shared else LOCAL_OWNER
        return None

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        # Pages only: they come first, and are never cached for another visitor.
        if shared and "owner" in g and response.mimetype == "text/html":
            response.headers["Cache-Control"] = "no-store"
            response.set_cookie(
                _COOKIE, g.owner, _COOKIE_DAYS * 86400, path=prefix, httponly=True, samesite="Lax"
            )
        return response


def _name(authority: str) -> str:
    return re.sub(r":\d+$", "", authority.lower())


def _refusal(header: str) -> Response:
    text = (
        f"This request's {header} is not this server's. Open it at the address that it printed, "
        "or behind a proxy start it with --allow-host NAME.\n"
    )
    return Response(text, 403, mimetype="text/plain")
