"""What is saved, whose it is and how large, even when a file is damaged."""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from os import stat_result
from pathlib import Path

import pandas as pd

from factorscope.core._base import InputError, StorageError
from factorscope.core._store import dataset_file
from factorscope.core._store.dataset_folder import (
    DamagedError,
    opened,
    path_of,
    stamp_of,
    status_of,
    stored,
)
from factorscope.core._store.home import home, private_folder

# Owns what the command saves, and what a server that is not shared saves.
LOCAL_OWNER = "local"
_TAGS = "owners"
# The header comes first in the zip and is not compressed, so it outlasts most damage.
_HEADER = re.compile(rb'"owner": "[0-9a-f]{64}", "saved": "[^"]*", "name": "(\\.|[^"\\])*"')


@dataclass(frozen=True)
class Entry:
    """A saved dataset as a list shows it.

    Attributes:
        first, last: None without dates.
        problem: Why it cannot be opened. Its counts are then 0 if they are lost too.
        size: Bytes on disk.
    """

    id: str
    name: str
    n_series: int
    n_obs: int
    first: pd.Timestamp | None
    last: pd.Timestamp | None
    saved: datetime
    problem: str = ""
    size: int = field(default=0, compare=False)
    owner_hash: str = field(default="", compare=False, repr=False)


def hash_of(owner: str) -> str:
    # Visitors without a token would otherwise all own the same datasets.
    if not isinstance(owner, str) or not owner:
        raise InputError("A saved dataset needs an owner. In a browser, allow this site's cookie.")
    return hashlib.sha256(owner.encode(errors="surrogatepass")).hexdigest()


def entry_of(id: str, status: stat_result | None = None) -> Entry:
    """From the header alone, which is read once for each state of the file."""
    status = status or status_of(id)
    try:
        return _from_header(id, (home(), stamp_of(status)), status.st_size)
    except (DamagedError, StorageError) as error:
        owner_hash, name = _salvage(id)
        changed = datetime.fromtimestamp(status.st_mtime, UTC)
        return Entry(id, name, 0, 0, None, None, changed, str(error), status.st_size, owner_hash)


def entries() -> list[Entry]:
    """Everybody's datasets."""
    found = []
    for id, status in stored().items():
        with suppress(InputError):  # It was deleted meanwhile.
            found.append(entry_of(id, status))
    return found


def verified(entry: Entry) -> Entry:
    """With the problem that only the checksums of the whole file reveal, if there is one."""
    try:
        problem = entry.problem or _damage(entry.id, (home(), stamp_of(status_of(entry.id))))
    except (InputError, StorageError) as error:
        problem = str(error)
    return replace(entry, problem=problem)


def tag(id: str, owner_hash: str, name: str) -> None:
    """Note the owner apart from the file, for the day that nothing of it can be read."""
    with suppress(OSError):
        (private_folder(_TAGS) / id).write_text(json.dumps({"owner": owner_hash, "name": name}))


def untag(id: str) -> None:
    with suppress(OSError):
        (home() / _TAGS / id).unlink()


@lru_cache(20_000)
def _from_header(id: str, state: tuple[Path, str], size: int) -> Entry:
    with opened(id) as archive:
        header = dataset_file.read_header(archive)
        first, last = (header[end] and pd.Timestamp(header[end]) for end in ("first", "last"))
        saved = datetime.fromisoformat(header["saved"])
        shape = header["n_series"], header["n_obs"]
        return Entry(id, header["name"], *shape, first, last, saved, "", size, header["owner"])


@lru_cache(20_000)
def _damage(id: str, state: tuple[Path, str]) -> str:
    try:
        with opened(id) as archive:
            if member := archive.testzip():
                raise ValueError(member)
    except DamagedError as error:
        return str(error)
    return ""


def _salvage(id: str) -> tuple[str, str]:
    """The owner's hash and the name. What nobody can claim is the machine's own user's."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        found = json.loads((home() / _TAGS / id).read_bytes())
        return str(found["owner"]), str(found["name"])
    with suppress(OSError, ValueError), path_of(id).open("rb") as file:
        if match := _HEADER.search(file.read(8192)):
            found = json.loads(b"{%s}" % match[0])
            return found["owner"], found["name"]
    return hash_of(LOCAL_OWNER), f"{id}.zip"
