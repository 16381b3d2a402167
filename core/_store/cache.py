"""A size-limited cache of JSON values, shared by threads and processes."""

import json
import re
import sqlite3
import time
import zlib
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import DBNAME, MODE_RAW

from factorscope.core._base import InputError
from factorscope.core._store.disk_errors import cause_and_remedy, sqlite_code
from factorscope.core._store.home import private_folder

SIZE_LIMIT = 256 * 2**20
_EMPTY_SIZE = 2**16  # The tables take about half of this before anything is stored.
_LOCK_WAIT = 20.0
_KEYS_PER_QUERY = 500
_CORRUPT = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# What a file that is sound as a database, but not as a cache, gives.
_MISSHAPEN = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)


class Cache:
    """JSON values by key. The oldest stored go first when the size limit is reached.

    Disk trouble never raises: what cannot be read is a miss, what cannot be written is not
    kept, and `problem` says why until the disk works again. Damage heals by itself.

    Args:
        name: Caches of the same name share their contents.
        size_limit: Bytes on disk, restored before each `put_many` returns.
    """

    def __init__(self, name: str = "results", size_limit: int = SIZE_LIMIT) -> None:
        if not re.fullmatch(r"[\w-]+", name):
            raise InputError(f"{name!r} cannot name a cache. Use letters, digits, _ and -.")
        if size_limit < 2 * _EMPTY_SIZE:
            raise InputError(
                f"A cache of {size_limit} bytes holds nothing. Allow at least {2 * _EMPTY_SIZE}."
            )
        self.name = name
        self.size_limit = size_limit
        self._writer: diskcache.Cache | None = None
        self._read_problem: str | None = None
        self._write_problem: str | None = None

    @property
    def problem(self) -> str | None:
        """Why the last write or read failed, with the remedy. None while all is well."""
        return self._write_problem or self._read_problem

    def get_many(self, keys: Sequence[str]) -> dict[str, Any]:
        """The stored values of `keys`. Missing and damaged ones are left out."""
        self._read_problem = None
        try:
            rows = self._read(list(keys))
        except (OSError, sqlite3.Error) as error:
            if sqlite_code(error) in _CORRUPT:
                self._discard()
            elif "no such table" not in str(error):  # Another process may be making it now.
                self._read_problem = f"The cache cannot be read: {cause_and_remedy(error)}"
            return {}
        found = {}
        for key in keys:
            blob = rows.get(key.encode())
            if isinstance(blob, bytes) and blob[:4] == _checksum(key, blob[4:]):
                with suppress(ValueError):
                    found[key] = json.loads(blob[4:].decode())
        return found

    def put_many(self, items: Mapping[str, Any]) -> None:
        """Store JSON values, NaN allowed: all of them or none.

        A value too large for the whole cache is passed over, and `problem` says so.
        """
        blobs = {key: _encode(key, value) for key, value in items.items()}
        fitting = {
            k: blob for k, blob in blobs.items() if len(blob) < self.size_limit - _EMPTY_SIZE
        }
        if not blobs:
            return
        # A failure may only mean that the folder was deleted, so open afresh before judging it.
        for attempt in range(3):
            began = time.monotonic()
            try:
                self._write(fitting)
            except Exception as raised:  # Damaged settings reach diskcache as any kind of error.
                self._writer = None
                error = _first_cause(raised)
                code = sqlite_code(error)
                # A lock can also be reported at once, with no wait. That is worth another try.
                if code == sqlite3.SQLITE_BUSY and time.monotonic() - began > _LOCK_WAIT / 2:
                    break
                damaged = code in _CORRUPT + _MISSHAPEN or (
                    code is None and not isinstance(error, OSError)
                )
                if damaged and attempt == 1:
                    self._discard()
            else:
                self._write_problem = None
                if self._read_problem:
                    self.get_many([""])  # Writing may have healed it.
                if len(fitting) < len(blobs):
                    self._write_problem = (
                        f"A value is larger than the cache's limit of {self.size_limit:,} bytes "
                        "and was not kept. Raise the limit to keep it."
                    )
                return
        self._write_problem = f"Nothing new can be cached: {cause_and_remedy(error)}"

    def _folder(self) -> Path:
        folder = private_folder("cache") / self.name
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder

    def _read(self, keys: list[str]) -> dict[bytes, object]:
        # Opening a diskcache rewrites its settings, which would make every reader wait for
        # writers and fail on a full disk. So readers query its table themselves.
        path = self._folder() / DBNAME
        rows: dict[bytes, object] = {}
        if not path.exists():
            return rows
        # Not read-only: a reader may have to undo the half-written work of a killed process.
        # And not by a URI, in which SQLite refuses the host of a Windows network path.
        with closing(sqlite3.connect(path, timeout=_LOCK_WAIT)) as database:
            database.text_factory = bytes  # Damaged text must not fail the whole query.
            database.execute("BEGIN")
            for start in range(0, len(keys), _KEYS_PER_QUERY):
                chunk = keys[start : start + _KEYS_PER_QUERY]
                marks = ",".join("?" * len(chunk))
                query = f"SELECT key, value FROM Cache WHERE mode = ? AND key IN ({marks})"
                rows.update(database.execute(query, [MODE_RAW, *chunk]))
        return rows

    def _write(self, blobs: Mapping[str, bytes]) -> None:
        writer = self._writer
        if writer is None:
            writer = self._writer = diskcache.Cache(
                self._folder(),
                timeout=_LOCK_WAIT,
                disk=_BytesDisk,
                size_limit=self.size_limit,
                # The file shrinks only on commit, so culling inside a transaction overshoots.
                cull_limit=0,
                # A write-ahead log escapes the size limit, and needs free space to be read.
                sqlite_journal_mode="delete",
                # Safe against a kill. What a power cut damages is detected and computed again.
                sqlite_synchronous=0,
                sqlite_mmap_size=0,  # A mapped file that is cut short crashes the process.
            )
        # Closing leaves no connection to cross a fork or to hold on to a deleted file.
        with closing(writer):
            with writer.transact():
                for key, blob in blobs.items():
                    writer.set(key, blob)
            writer.cull()

    def _discard(self) -> None:
        self._writer = None
        with suppress(OSError):
            for path in self._folder().glob(f"{DBNAME}*"):
                path.unlink(missing_ok=True)


class _BytesDisk(diskcache.Disk):
    """Bytes inside the database only: no pickles, and no files for a kill to leave behind."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, MODE_RAW, None, value

    def remove(self, file_path: str) -> None:
        """A file name in a row is not ours, and could point anywhere."""


def _encode(key: str, value: Any) -> bytes:
    if not isinstance(key, str):  # diskcache would pickle it.
        raise InputError(f"The cache key {key!r} is not text. Use a string.")
    try:
        text = json.dumps(value, separators=(",", ":")).encode()
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The value of {key!r} cannot be cached: {error}. Use plain lists, dicts and numbers."
        ) from error
    return _checksum(key, text) + text


def _checksum(key: str, text: bytes) -> bytes:
    # SQLite does not notice a changed digit, and JSON would still parse.
    return zlib.crc32(text, zlib.crc32(key.encode())).to_bytes(4)


def _first_cause(error: BaseException) -> BaseException:
    """diskcache hides the disk's error behind a Timeout, or behind a failed rollback."""
    masked = isinstance(error, diskcache.Timeout) or "cannot rollback" in str(error)
    return _first_cause(error.__context__) if masked and error.__context__ else error
