"""Files that browsers have sent and nobody has saved yet.

They wait on disk, or in memory while the disk refuses. Equal content is kept once. When room
runs out, a visitor's own older drafts go or the new one is refused: never somebody else's.
"""

import hashlib
import secrets
import shutil
import tempfile
import threading
import time
import weakref
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, Upload
from factorscope.core._store import megabytes, private_folder

# Bytes. A visitor can hold a panel with its market and sector files, each of the largest size.
_A_VISITOR, _IN_ALL, _IN_MEMORY = 3 * UPLOAD_LIMITS.bytes, 3 * 10**9, 3 * UPLOAD_LIMITS.bytes
_DRAFTS_A_VISITOR, _SMALLEST = 500, 100_000
_KEPT_FOR = 3600  # Seconds from a draft's last use.
_GONE = "The server no longer holds the files that you sent. Drop them again."


@dataclass(eq=False)
class Draft:
    """One upload. `digest` stands for its files' content, and `saved` lets it go early."""

    owner: str
    digest: str
    names: tuple[str, ...]
    sizes: tuple[int, ...]
    used: float
    saved: bool = False

    @property
    def size(self) -> int:
        return sum(self.sizes)


class Drafts:
    """A server's drafts, each under a token that cannot be guessed."""

    def __init__(self) -> None:
        self._drafts: dict[str, Draft] = {}
        self._contents: dict[str, Path | list[bytes]] = {}
        self._folder: Path | None = None
        self._lock = threading.Lock()

    def add(self, files: list[Upload], owner: str) -> str:
        if not files:
            raise InputError("No file arrived. Choose one or more files, not a folder.")
        contents = [file.content for file in files]
        sizes = tuple(map(len, contents))
        UPLOAD_LIMITS.check(files[0].name, bytes=sum(sizes))
        digest = hashlib.sha256(b"".join(hashlib.sha256(c).digest() for c in contents)).hexdigest()
        draft = Draft(owner, digest, tuple(file.name for file in files), sizes, time.monotonic())
        token = secrets.token_hex(16)
        # Written outside the lock, so that a slow disk holds up nobody else.
        written = None if self._holds(digest) else self._write(contents)
        with self._lock:
            if self._holds(digest):
                _erase(written)
            else:
                self._contents[digest] = written or contents
            self._drafts[token] = draft
            self._make_room(token)
        return token

    def get(self, token: str) -> Draft:
        with self._lock:
            self._forget(self._expired())
            draft = self._drafts.get(token)
        if draft is None:
            raise InputError(_GONE)
        draft.used = time.monotonic()
        return draft

    def files(self, draft: Draft) -> list[Upload]:
        try:
            content = self._contents[draft.digest]
            if isinstance(content, Path):
                with content.open("rb") as file:
                    content = [file.read(size) for size in draft.sizes]
        except (KeyError, OSError):
            raise InputError(_GONE) from None
        return [Upload(name, part) for name, part in zip(draft.names, content, strict=True)]

    def _holds(self, digest: str) -> bool:
        content = self._contents.get(digest)
        return content.exists() if isinstance(content, Path) else content is not None

    def _make_room(self, token: str) -> None:
        owner = self._drafts[token].owner
        self._forget(self._expired())
        own = [t for t, draft in self._drafts.items() if draft.owner == owner]
        older = sorted(own[:-1], key=lambda t: (not self._drafts[t].saved, self._drafts[t].used))
        while older and (len(own) > _DRAFTS_A_VISITOR or self._bytes(own) > _A_VISITOR):
            own.remove(older[0])
            self._forget([older.pop(0)])
        if self._passed_limit():
            self._forget([t for t, draft in self._drafts.items() if draft.saved])
        if limit := self._passed_limit():
            self._forget([token])
            raise InputError(
                f"The server holds as many unsaved uploads as it can, {megabytes(limit)}. "
                "Try again when others have saved theirs, or send a smaller file."
            )

    def _passed_limit(self) -> int:
        held = [t for t, d in self._drafts.items() if isinstance(self._contents[d.digest], list)]
        if self._bytes(held) > _IN_MEMORY:
            return _IN_MEMORY
        return _IN_ALL if self._bytes(self._drafts) > _IN_ALL else 0

    def _bytes(self, tokens: Iterable[str]) -> int:
        drafts = (self._drafts[token] for token in tokens)
        return sum({draft.digest: max(draft.size, _SMALLEST) for draft in drafts}.values())

    def _expired(self) -> list[str]:
        now = time.monotonic()
        return [token for token, draft in self._drafts.items() if now - draft.used > _KEPT_FOR]

    def _forget(self, tokens: list[str]) -> None:
        digests = {self._drafts.pop(token).digest for token in tokens}
        for digest in digests and digests - {draft.digest for draft in self._drafts.values()}:
            _erase(self._contents.pop(digest))

    def _write(self, contents: list[bytes]) -> Path | None:
        path = None
        try:
            with (path := self._own_folder() / secrets.token_hex(16)).open("wb") as file:
                file.writelines(contents)
        except OSError:
            _erase(path)
            return None
        return path

    def _own_folder(self) -> Path:
        with self._lock:
            if self._folder is None or not self._folder.exists():
                parent = private_folder("drafts")
                # What a server that was killed left behind.
                for other in parent.iterdir():
                    if time.time() - other.stat().st_mtime > 24 * _KEPT_FOR:
                        shutil.rmtree(other, ignore_errors=True)
                self._folder = Path(tempfile.mkdtemp(dir=parent))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            return self._folder


def _erase(content: Path | list[bytes] | None) -> None:
    if isinstance(content, Path):
        with suppress(OSError):
            content.unlink()
