"""The path that the dashboard is served under."""

import os
import re
import secrets
from urllib.parse import unquote

from factorscope.core._base import InputError

_COLAB = "/colab"


def checked_prefix(text: str) -> str:
    """`text` with one slash at each end."""
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w.~@-]+", part, re.ASCII) and part.strip(".") for part in parts):
        raise InputError(
            f"--prefix {text} is not a plain path. Use letters, digits, - _ . ~ @ and slashes, "
            "such as /class/a/."
        )
    return "/" + "".join(f"{part}/" for part in parts)


def notebook_prefix(proxy: str, port: int) -> str:
    """The root, or the path that Colab's proxy or a hub's forwards whole to `port`.

    A kernel does not know its proxy's host name, and may share loopback with other users. So
    that path ends in a secret, which the guard asks for instead of a Host.
    """
    hub = unquote(os.environ.get("JUPYTERHUB_SERVICE_PREFIX", "")).rstrip("/")
    base = {"hub": f"{hub}/proxy/absolute/{port}", "colab": _COLAB}.get(proxy)
    return f"{base}/{secrets.token_hex(16)}/" if base else "/"


def is_colab(prefix: str) -> bool:
    return prefix.startswith(f"{_COLAB}/") and is_secret(prefix)


def is_secret(prefix: str) -> bool:
    return re.search(r"/[0-9a-f]{32}/$", prefix) is not None
