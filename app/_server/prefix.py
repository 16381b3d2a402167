"""The path that the dashboard is served under."""

import os
import re
import secrets
from urllib.parse import unquote

from factorscope.core._base import InputError


def checked_prefix(text: str) -> str:
    """`text` with one slash at each end."""
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w.~@-]+", part, re.ASCII) and part.strip(".") for part in parts):
        raise InputError(
            f"--prefix {text} is not a plain path. Use letters, digits, - _ . ~ @ and slashes, "
            "such as /class/a/."
        )
    return "/" + "".join(f"{part}/" for part in parts)


def notebook_prefix(port: int) -> str:
    """The root, or under JupyterHub the path that jupyter-server-proxy forwards whole to `port`.

    A kernel does not know its hub's host name, and shares loopback with the hub's other users.
    So that path ends in a secret, which the guard asks for instead of a Host.
    """
    hub = unquote(os.environ.get("JUPYTERHUB_SERVICE_PREFIX", ""))
    return f"{hub.rstrip('/')}/proxy/absolute/{port}/{secrets.token_hex(16)}/" if hub else "/"


def is_secret(prefix: str) -> bool:
    return re.search(r"/[0-9a-f]{32}/$", prefix) is not None
