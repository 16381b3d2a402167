"""Saved datasets: one file each, outside the cache.

Whoever has a dataset's id may load it, which is how links are shared. Only its owner may list
or change it. A missing, damaged or too new dataset raises InputError, and a disk that refuses
raises StorageError.
"""

import dataclasses
import secrets
import threading
from contextlib import nullcontext, suppress
from datetime import UTC, datetime
from functools import partial
from weakref import WeakValueDictionary

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset
from factorscope.core._store import catalogue, dataset_file, dataset_folder
from factorscope.core._store.catalogue import Entry, hash_of
from factorscope.core._store.dataset_folder import DamagedError, opened
from factorscope.core._store.quota import Quota

MAX_NAME = 200

# By id. Without them, a rename could bring back a dataset that another request has just deleted.
_changing: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()
_finding_lock = threading.Lock()
# Saves at the same moment must not each be given the last of the room.
_claiming_room = threading.Lock()


def save(dataset: Dataset, owner: str, quota: Quota | None = None) -> str:
    """Store a new dataset and return its id, which cannot be guessed."""
    id = secrets.token_hex(16)
    _write(id, dataset, hash_of(owner), datetime.now(UTC), quota)
    return id


def load_dataset(id: str) -> Dataset:
    """Open a dataset that the dashboard saved on this machine.

    Args:
        id: The `data=` of its link.

    Returns:
        The dataset as it was saved.

    Raises:
        InputError: If there is none with that id, or it is damaged or from a newer release.

    Example:
        >>> import factorscope as fs
        >>> try:
        ...     data = fs.load_dataset("3f2a9c0e5b7d41e8a6c4d2b09f1e7a35")
        ... except fs.InputError:
        ...     print("It was not saved here.")
        It was not saved here.
    """
    with opened(id) as archive:
        _require_known_version(dataset_file.read_header(archive))
        return dataset_file.read(archive)


def listing(owner: str) -> list[Entry]:
    """The owner's datasets, newest first. A damaged one has a `problem`."""
    owner_hash = hash_of(owner)
    own = [catalogue.verified(e) for e in catalogue.entries() if e.owner_hash == owner_hash]
    return sorted(own, key=lambda entry: entry.saved, reverse=True)


def rename(id: str, owner: str, name: str) -> None:
    """Give a dataset another name."""
    name = checked_name(name)
    with _lock_of(id):
        entry = _owned(id, owner)
        _write(id, dataclasses.replace(load_dataset(id), name=name), entry.owner_hash, entry.saved)


def replace(id: str, owner: str, dataset: Dataset, quota: Quota | None = None) -> None:
    """Put `dataset` in the place of a saved one, which keeps its id and its place in the list."""
    with _lock_of(id):
        entry = catalogue.verified(_owned(id, owner))
        if entry.problem:
            raise InputError(entry.problem)
        _write(id, dataset, entry.owner_hash, entry.saved, quota)


def delete(id: str, owner: str) -> None:
    """Remove a dataset for good, damaged or not."""
    with _lock_of(id):
        _owned(id, owner)
        dataset_folder.remove(id)
        catalogue.untag(id)


def stamp(id: str) -> str:
    """A token that changes whenever the dataset does, at the price of one `stat`."""
    return dataset_folder.stamp_of(dataset_folder.status_of(id))


def checked_name(name: str) -> str:
    """Without the spaces around it."""
    if not isinstance(name, str) or not 0 < len(name.strip()) <= MAX_NAME:
        raise InputError(f"The name is empty or too long. Use 1 to {MAX_NAME} characters.")
    return name.strip()


def _lock_of(id: str) -> threading.Lock:
    with _finding_lock:
        return _changing.setdefault(str(id), threading.Lock())


def _owned(id: str, owner: str) -> Entry:
    entry = catalogue.entry_of(id)
    with suppress(DamagedError), opened(id) as archive:
        _require_known_version(dataset_file.read_header(archive))
    if entry.owner_hash != hash_of(owner):
        raise InputError(
            "Only whoever saved this dataset can change it. Import the data to have your own."
        )
    return entry


def _require_known_version(header: dataset_file.Json) -> None:
    if header["version"] > dataset_file.VERSION:
        raise InputError(
            f"This dataset was saved by a newer factorscope, in format {header['version']}; "
            f"this one reads up to format {dataset_file.VERSION}. Upgrade factorscope."
        )


def _write(
    id: str, dataset: Dataset, owner_hash: str, saved: datetime, quota: Quota | None = None
) -> None:
    if quota:  # Most refusals are certain before anything is written.
        quota.check(owner_hash, int(dataset.returns.memory_usage(index=False).sum()), id)
    write = partial(
        dataset_file.write, dataset=dataset, owner_hash=owner_hash, saved=saved.isoformat()
    )
    with dataset_folder.drafted(write) as temporary, _claiming_room if quota else nullcontext():
        if quota:
            quota.check(owner_hash, temporary.stat().st_size, id)
        dataset_folder.install(temporary, id)
    catalogue.tag(id, owner_hash, dataset.name)
