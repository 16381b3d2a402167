"""Saved datasets: one file each, outside the cache.

Whoever has a dataset's id may load it, which is how links are shared. Only its owner may list
or change it. A missing, damaged or too new dataset raises InputError, and a disk that refuses
raises StorageError.
"""

import dataclasses
import errno
import hashlib
import logging
import os
import re
import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import pandas as pd

from factorscope.core._base import InputError, StorageError
from factorscope.core._panels import Dataset
from factorscope.core._store import dataset_file
from factorscope.core._store.home import home, private_folder
from factorscope.core._store.trouble import cause_and_remedy

MAX_NAME = 200
# Owns what the command saves, and what a server that is not shared saves.
LOCAL_OWNER = "local"
_FOLDER = "datasets"
_ID = re.compile(r"[0-9a-f]{32}")
_ABANDONED_AFTER = 3600  # Seconds. A younger temporary file may belong to a write under way.
_MISSING = "This dataset does not exist, or was deleted. Choose another, or import it again."

# Without it, a rename could bring back a dataset that another request has just deleted.
_changing = threading.Lock()
_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Entry:
    """A saved dataset as a list shows it. `first` and `last` are None without dates."""

    id: str
    name: str
    n_series: int
    n_obs: int
    first: pd.Timestamp | None
    last: pd.Timestamp | None
    saved: datetime


def save(dataset: Dataset, owner: str) -> str:
    """Store a new dataset and return its id, which cannot be guessed."""
    id = secrets.token_hex(16)
    _write(id, dataset, _hash(owner), datetime.now(UTC).isoformat())
    return id


def load_dataset(id: str) -> Dataset:
    """The dataset as it was saved."""
    with _opened(id) as archive:
        _require_known_version(dataset_file.read_header(archive))
        return dataset_file.read(archive)


def listing(owner: str) -> list[Entry]:
    """The owner's datasets, newest first. Unreadable files are logged and left where they are."""
    owner_hash = _hash(owner)
    with _disk("The saved datasets cannot be listed"):
        try:
            paths = list((home() / _FOLDER).iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return []
    entries = []
    for id in (path.stem for path in paths if path.suffix == ".zip" and _ID.fullmatch(path.stem)):
        try:
            with _opened(id) as archive:
                header = dataset_file.read_header(archive)
                if header["owner"] == owner_hash:
                    entries.append(_entry(id, header))
        except (InputError, StorageError) as error:
            _log.warning("%s", error)
    return sorted(entries, key=lambda entry: entry.saved, reverse=True)


def rename(id: str, owner: str, name: str) -> None:
    """Give a dataset another name. Spaces around it are trimmed."""
    if not isinstance(name, str) or not 0 < len(name.strip()) <= MAX_NAME:
        raise InputError(f"The name is empty or too long. Use 1 to {MAX_NAME} characters.")
    with _changing:
        header = _owned_header(id, owner)
        renamed = dataclasses.replace(load_dataset(id), name=name.strip())
        _write(id, renamed, header["owner"], header["saved"])


def replace(id: str, owner: str, dataset: Dataset) -> None:
    """Put `dataset` in the place of a saved one, which keeps its id and its place in the list."""
    with _changing:
        header = _owned_header(id, owner)
        _write(id, dataset, header["owner"], header["saved"])


def delete(id: str, owner: str) -> None:
    """Remove a dataset for good."""
    with _changing:
        _owned_header(id, owner)
        with _disk("The dataset cannot be deleted"):
            _path(id).unlink(missing_ok=True)
            _sync_folder(_path(id).parent)


def stamp(id: str) -> str:
    """A token that changes whenever the dataset does, at the price of one `stat`."""
    with _disk("The dataset cannot be read"):
        try:
            status = _path(id).stat()
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_MISSING) from None
    return f"{status.st_ino}-{status.st_mtime_ns}-{status.st_size}"


def _path(id: str) -> Path:
    if not isinstance(id, str) or not _ID.fullmatch(id):
        raise InputError("That is not a dataset's id. Check that the whole link was copied.")
    return home() / _FOLDER / f"{id}.zip"


def _hash(owner: str) -> str:
    # Visitors without a token would otherwise all own the same datasets.
    if not isinstance(owner, str) or not owner:
        raise InputError("A saved dataset needs an owner. In a browser, allow this site's cookie.")
    return hashlib.sha256(owner.encode(errors="surrogatepass")).hexdigest()


def _entry(id: str, header: dataset_file.Json) -> Entry:
    first, last = (header[end] and pd.Timestamp(header[end]) for end in ("first", "last"))
    saved = datetime.fromisoformat(header["saved"])
    return Entry(id, header["name"], header["n_series"], header["n_obs"], first, last, saved)


def _owned_header(id: str, owner: str) -> dataset_file.Json:
    with _opened(id) as archive:
        header = dataset_file.read_header(archive)
        _require_known_version(header)
        if not secrets.compare_digest(header["owner"], _hash(owner)):
            raise InputError(
                "Only whoever saved this dataset can change it. Import the data to have your own."
            )
        return header


def _require_known_version(header: dataset_file.Json) -> None:
    if header["version"] > dataset_file.VERSION:
        raise InputError(
            f"This dataset was saved by a newer factorscope, in format {header['version']}; "
            f"this one reads up to format {dataset_file.VERSION}. Upgrade factorscope."
        )


@contextmanager
def _disk(failure: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"{failure}: {cause_and_remedy(error)}") from error


@contextmanager
def _opened(id: str) -> Iterator[ZipFile]:
    path = _path(id)
    with _disk("The dataset cannot be read"):
        try:
            with ZipFile(path) as archive:
                yield archive
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_MISSING) from None
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zipfile, json and NumPy each have several ways to refuse.
            # A damaged offset shows as an invalid seek; any other errno is the disk's.
            if getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise InputError(
                f"The saved dataset {_FOLDER}/{path.name} is damaged. "
                "Restore the file from a backup, or import the data again."
            ) from error


def _write(id: str, dataset: Dataset, owner_hash: str, saved: str) -> None:
    with _disk("The dataset cannot be saved"):
        folder = private_folder(_FOLDER)
        _remove_abandoned(folder)
        descriptor, name = tempfile.mkstemp(suffix=".tmp", dir=folder)
        temporary = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as file:
                dataset_file.write(file, dataset, owner_hash=owner_hash, saved=saved)
                file.flush()
                os.fsync(file.fileno())
            # The file system's own clock is too coarse for `stamp` to tell quick changes apart.
            os.utime(temporary, ns=(time.time_ns(),) * 2)
            temporary.replace(_path(id))
        finally:
            temporary.unlink(missing_ok=True)
        _sync_folder(folder)


def _remove_abandoned(folder: Path) -> None:
    for path in folder.glob("*.tmp"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                path.unlink()


def _sync_folder(folder: Path) -> None:
    # Makes the new name outlast a power cut. Windows and some network disks do not offer it.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
