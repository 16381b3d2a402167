"""From paths, uploads and archives to the bytes of each file."""

import bz2
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.terms import Limits, Report

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    # Arrow inflates in one call, where the gzip module takes thousands.
    b"\x1f\x8b": lambda packed: pa.CompressedInputStream(packed, "gzip"),
    b"BZh91AY": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_ENDINGS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|parquet|pq|gz|bz2|xz|zip))+$", re.IGNORECASE
)
_PAPERWORK = re.compile(r"read_?me|licen[cs]e", re.IGNORECASE)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DAMAGE = (EOFError, OSError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_DEEPEST = 3


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory. Its name is only a label, and is never opened."""

    name: str
    content: bytes = field(repr=False)


Source = str | os.PathLike[str] | Upload
Sources = Source | Sequence[Source]


def stem(name: str) -> str:
    """A file's name without folders or format endings: `BRK.B` for `data/BRK.B.csv.gz`."""
    base = re.split(r"[/\\]", name)[-1]
    return _ENDINGS.sub("", base) or base


def open_sources(sources: Sources, limits: Limits, report: Report) -> Iterator[Upload]:
    """Each file in the sources, unpacked, one at a time."""
    if isinstance(sources, str | os.PathLike | Upload) or not isinstance(sources, Iterable):
        sources = [sources]
    given = list(sources)
    if not given:
        raise InputError("No file was given. Choose at least one.")
    total = 0
    for source in given:
        name, size = _measure(source)
        total += size
        limits.check(name, bytes=total)
    unpacker = _Unpacker(limits, report)
    for source in given:
        yield from unpacker.unpack(source if isinstance(source, Upload) else _load(source, limits))


def _measure(source: Source) -> tuple[str, int]:
    if isinstance(source, Upload):
        return source.name, len(source.content)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or an Upload, not {type(source).__name__}.")
    if re.match(r"[A-Za-z][\w+.-]+://", str(source)):
        raise InputError(f"{source}: addresses are not fetched. Download the file first.")
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            raise InputError(f"{source}: this is a folder. Name the files in it, or zip it.")
        return path.name, path.stat().st_size
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check the path.") from error


def _load(source: str | os.PathLike[str], limits: Limits) -> Upload:
    path = Path(source).expanduser()
    try:
        with path.open("rb") as stream:
            content = _read_at_most(stream, limits.bytes)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check that it can be opened.") from error
    # A pipe has no size until it is read.
    limits.check(path.name, bytes=len(content))
    return Upload(path.name, content)


def _read_at_most(stream: IO[bytes], most: int) -> bytes:
    """Stops one byte past `most`, so that the caller can tell that there was more."""
    parts, size = [], 0
    while size <= most and (part := stream.read(min(1 << 24, most + 1 - size))):
        parts.append(part)
        size += len(part)
    return b"".join(parts)


class _Unpacker:
    """Opens archives, by their content and not their names, against one budget of bytes."""

    def __init__(self, limits: Limits, report: Report) -> None:
        self.limits, self.report, self.spent = limits, report, 0

    def unpack(self, file: Upload, depth: int = 0) -> Iterator[Upload]:
        if depth > _DEEPEST:
            raise InputError(f"{file.name}: archives are nested too deeply. Unpack it first.")
        codec = next((c for magic, c in _STREAMS.items() if file.content.startswith(magic)), None)
        try:
            if codec:
                with codec(io.BytesIO(file.content)) as stream:
                    content = _read_at_most(stream, self.limits.unpacked_bytes - self.spent)
                self.limits.check(file.name, unpacked_bytes=self.spent + len(content))
                yield from self.unpack(Upload(file.name, content), depth + 1)
            elif file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._unzip(file, depth)
            else:
                self._spend(file.name, len(file.content))
                yield file
        except DAMAGE as error:
            raise InputError(
                f"{file.name}: it is cut off or damaged, and cannot be unpacked ({error}). "
                "Download or save it again."
            ) from error

    def _spend(self, name: str, size: int) -> None:
        self.spent += size
        self.limits.check(name, unpacked_bytes=self.spent)

    def _unzip(self, file: Upload, depth: int) -> Iterator[Upload]:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if _WORKBOOK_PARTS & set(archive.namelist()):
                self._spend(file.name, size)
                yield file
                return
            self.limits.check(file.name, unpacked_bytes=self.spent + size)
            for member in self._data_members(file.name, archive):
                if member.flag_bits & 1:
                    raise InputError(f"{file.name}: it has a password. Unpack it first.")
                with archive.open(member) as stream:
                    content = _read_at_most(stream, member.file_size)
                yield from self.unpack(Upload(f"{file.name}/{member.filename}", content), depth + 1)

    def _data_members(self, name: str, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
        members = []
        for member in archive.infolist():
            base = PurePosixPath(member.filename).name
            if member.is_dir() or base.startswith(".") or "__MACOSX" in member.filename:
                continue
            if _ENDINGS.search(base) and not _PAPERWORK.match(base):
                members.append(member)
            else:
                text = "Skipped {n} file(s) in the archive with no data ending, or named as notes."
                self.report.count("dropped", text, [member.filename])
        if not members:
            raise InputError(f"{name}: it holds no CSV, text, Excel or Parquet file. Add one.")
        self.limits.check(name, series=len(members))
        return members
