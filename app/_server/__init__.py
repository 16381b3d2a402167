"""The application, and the guard in front of it."""

from factorscope.app._server.factory import create_app
from factorscope.app._server.guard import is_loopback

__all__ = ["create_app", "is_loopback"]
