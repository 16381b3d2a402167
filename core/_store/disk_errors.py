"""Plain words for a disk that refuses."""

import errno
import sqlite3

from factorscope.core._store.home import home

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FORBIDDEN = (errno.EROFS, errno.EACCES, errno.EPERM)


def cause_and_remedy(error: BaseException) -> str:
    """The end of a sentence that begins with what could not be done and a colon."""
    code = sqlite_code(error)
    number = getattr(error, "errno", None)
    move = "or set FACTORSCOPE_HOME to another folder."
    if number in _FULL or code == sqlite3.SQLITE_FULL:
        return f"the disk that holds {home()} is full. Free some space, {move}"
    if number in _FORBIDDEN or code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
        return f"{home()} is read-only or closed to this user. Change its permissions, {move}"
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return f"another program keeps {home()} locked. Close that program, {move}"
    detail = getattr(error, "strerror", None) or error
    return (
        f"{home()} cannot be used ({detail}). "
        f"Check that it is a writable folder on a disk that is not full, {move}"
    )


def sqlite_code(error: BaseException) -> int | None:
    """SQLite's primary result code, or None for an error from elsewhere."""
    code = getattr(error, "sqlite_errorcode", None)
    return None if code is None else code & 0xFF
