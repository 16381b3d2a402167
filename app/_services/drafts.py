"""Files that a browser has sent, held in memory until they are saved or forgotten."""

import secrets
import threading

from cachetools import TTLCache

from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, Upload


def _bytes(files: list[Upload]) -> int:
    return sum(len(file.content) for file in files)


_staged: TTLCache[str, list[Upload]] = TTLCache(
    3 * UPLOAD_LIMITS.bytes, 3600, getsizeof=lambda files: max(_bytes(files), 100_000)
)
_lock = threading.Lock()


def stage(files: list[Upload]) -> str:
    """Hold the files under a token that cannot be guessed."""
    if not files:
        raise InputError("No file arrived. Choose one or more files, not a folder.")
    UPLOAD_LIMITS.check(files[0].name, bytes=_bytes(files))
    token = secrets.token_hex(16)
    with _lock:
        _staged[token] = files
    return token


def staged(token: str) -> list[Upload]:
    with _lock:
        files = _staged.get(token)
    if files is None:
        raise InputError("The server no longer holds the files that you sent. Drop them again.")
    return files
