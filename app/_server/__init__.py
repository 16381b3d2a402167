"""The application, and the guard in front of it."""

from factorscope.app._server.factory import create_app
from factorscope.app._server.guard import is_loopback
from factorscope.app._server.listening import DEFAULT_PORT, Server
from factorscope.app._server.prefix import checked_prefix, notebook_prefix

__all__ = [
    "DEFAULT_PORT",
    "Server",
    "checked_prefix",
    "create_app",
    "is_loopback",
    "notebook_prefix",
]
