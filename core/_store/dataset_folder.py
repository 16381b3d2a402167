"""The files of saved datasets: where they lie, and how they are opened, replaced and removed."""

import errno
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from factorscope.core._base import InputError, StorageError
from factorscope.core._store.disk_errors import cause_and_remedy
from factorscope.core._store.home import home, private_folder

_FOLDER = "datasets"
_ID = re.compile(r"[0-9a-f]{32}")
_ABANDONED_AFTER = 3600  # Seconds. A younger temporary file may belong to a write under way.
_MISSING = "This dataset does not exist, or was deleted. Choose another, or import it again."

# Windows neither replaces nor removes an open file. In this process a change waits for the
# file's readers; another program's are waited for in these steps, in seconds.
_locks = [threading.Lock() for _ in range(64)]
_WAITS = (0.01, 0.04, 0.15, 0.3, 0.5, 1, 1, 2)


class DamagedError(InputError):
    """The file is there, and is not what was saved."""


def path_of(id: str) -> Path:
    if not isinstance(id, str) or not _ID.fullmatch(id):
        raise InputError("That is not a dataset's id. Check that the whole link was copied.")
    return home() / _FOLDER / f"{id}.zip"


def stored() -> dict[str, os.stat_result]:
    """Every dataset's file by id, whoever owns it and whatever its state."""
    found = {}
    with disk("The saved datasets cannot be listed"):
        try:
            paths = list((home() / _FOLDER).iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return {}
        for path in paths:
            if path.suffix == ".zip" and _ID.fullmatch(path.stem):
                with suppress(FileNotFoundError):
                    found[path.stem] = path.stat()
    return found


def status_of(id: str) -> os.stat_result:
    with disk("The dataset cannot be read"):
        try:
            return path_of(id).stat()
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_MISSING) from None


def stamp_of(status: os.stat_result) -> str:
    return f"{status.st_ino}-{status.st_mtime_ns}-{status.st_size}"


@contextmanager
def disk(failure: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"{failure}: {cause_and_remedy(error)}") from error


@contextmanager
def opened(id: str) -> Iterator[ZipFile]:
    path = path_of(id)
    with disk("The dataset cannot be read"):
        try:
            with _lock_of(id), ZipFile(path) as archive:
                yield archive
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_MISSING) from None
        except (InputError, MemoryError):
            raise
        except Exception as error:  # zipfile, json and NumPy each have several ways to refuse.
            # A damaged offset shows as an invalid seek; any other errno is the disk's.
            if getattr(error, "errno", None) not in (None, errno.EINVAL):
                raise
            raise DamagedError(
                f"The saved dataset {_FOLDER}/{path.name} is damaged. "
                "Restore the file from a backup, or delete it and import the data again."
            ) from error


@contextmanager
def drafted(write: Callable[[IO[bytes]], object]) -> Iterator[Path]:
    """A temporary file that `write` has filled, flushed to disk and ready for `install`."""
    with disk("The dataset cannot be saved"):
        folder = private_folder(_FOLDER)
        _remove_abandoned(folder)
        descriptor, name = tempfile.mkstemp(suffix=".tmp", dir=folder)
        temporary = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())
            # The file system's own clock is too coarse for a stamp to tell quick changes apart.
            os.utime(temporary, ns=(time.time_ns(),) * 2)
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)


def install(temporary: Path, id: str) -> None:
    _once_closed(id, temporary.replace)


def remove(id: str) -> None:
    with disk("The dataset cannot be deleted"):
        _once_closed(id, lambda path: path.unlink(missing_ok=True))


def _once_closed(id: str, change: Callable[[Path], object]) -> None:
    path = path_of(id)
    for wait in (*_WAITS, None):
        try:
            with _lock_of(id):
                change(path)
            break
        except PermissionError as error:
            if not (path.exists() and os.access(path.parent, os.W_OK)):
                raise
            if wait is None:
                raise InputError(
                    f"The dataset is unchanged: another program has {_FOLDER}/{path.name} open, "
                    "or the file is read-only. Close that program and try again."
                ) from error
            time.sleep(wait)
    _sync_folder(path.parent)


def _lock_of(id: str) -> threading.Lock:
    return _locks[int(id, 16) % len(_locks)]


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
