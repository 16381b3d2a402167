"""From paths, folders and uploads to the bytes of each file."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from factorscope.core._base import InputError
from factorscope.core._reading.opening.archives import Unpacker, read_at_most
from factorscope.core._reading.opening.files import FORMATS, Upload, data_files, most_members
from factorscope.core._reading.terms import Limits, Report

Source = str | os.PathLike[str] | Upload
Sources = Source | Sequence[Source]


def open_sources(sources: Sources, limits: Limits, report: Report) -> Iterator[Upload]:
    """Each file in the sources, unpacked, one at a time."""
    if isinstance(sources, str | os.PathLike | Upload) or not isinstance(sources, Iterable):
        sources = [sources]
    given = [file for source in sources for file in _listed(source, limits, report)]
    if not given:
        raise InputError("No file was given. Choose at least one.")
    total = 0
    for source in given:
        name, size = _measure(source)
        total += size
        limits.check(name, bytes=total)
    unpacker = Unpacker(limits, report)
    for source in given:
        yield from unpacker.unpack(source if isinstance(source, Upload) else _load(source, limits))


def _listed(source: Source, limits: Limits, report: Report) -> Sequence[Source]:
    """The source itself, or the data files in a folder and below it, as in an archive."""
    if isinstance(source, Upload):
        return [source]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or an Upload, not {type(source).__name__}.")
    if re.match(r"[A-Za-z][\w+.-]+://", str(source)):
        raise InputError(f"{source}: addresses are not fetched. Download the file first.")
    if not str(source):
        raise InputError("The path is empty. Name a file or a folder.")
    folder = Path(source).expanduser()
    if not os.path.isdir(folder):  # noqa: PTH112, since Path.is_dir raises for some paths
        return [source]
    names: list[str] = []
    for parent, folders, files in os.walk(folder, onerror=_unreadable):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (Path(parent, name) for name in files)
        names += (path.relative_to(folder).as_posix() for path in paths if not path.is_fifo())
        if len(names) > most_members(limits):
            raise limits.excess(str(source), "series")
    found = data_files(sorted(names), report)
    if not found:
        raise InputError(f"{source}: this folder holds no {FORMATS} file. Choose another.")
    limits.check(str(source), series=len(found))
    return [folder / name for name in found]


def _unreadable(error: OSError) -> None:
    raise InputError(f"{error.filename}: {error.strerror}. Check that it can be opened.") from error


def _measure(source: Source) -> tuple[str, int]:
    if isinstance(source, Upload):
        return source.name, len(source.content)
    try:
        path = Path(source).expanduser()
        return path.name, path.stat().st_size
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check the path.") from error


def _load(source: str | os.PathLike[str], limits: Limits) -> Upload:
    path = Path(source).expanduser()
    try:
        with path.open("rb") as stream:
            content = read_at_most(stream, limits.bytes)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check that it can be opened.") from error
    # A pipe has no size until it is read.
    limits.check(path.name, bytes=len(content))
    # The folders of a partitioned table, such as ticker=AAPL, hold some of its columns.
    depth = len([*takewhile(lambda folder: "=" in folder, reversed(path.parent.parts))])
    return Upload("/".join(path.parts[-depth - 2 :]) if depth else path.name, content)
