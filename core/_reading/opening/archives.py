"""Unpacking, by content and not by name, against one budget of bytes."""

import bz2
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.opening.files import FORMATS, Upload, data_files, most_members
from factorscope.core._reading.terms import Limits, Report

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    # Arrow inflates in one call, where the gzip module takes thousands.
    rb"\x1f\x8b": lambda packed: pa.CompressedInputStream(packed, "gzip"),
    rb"BZh[1-9]1AY": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (EOFError, OSError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_DEEPEST = 3  # A gzipped file in a zip in a zip. Only a bomb goes deeper.
_SUSPECT_RATIO = 20  # Real tables seldom shrink more, so such a file is measured before it is kept.
_PIECE = 1 << 22


def read_at_most(stream: IO[bytes], most: int) -> bytes:
    """Stops one byte past `most`, so that the caller can tell that there was more."""
    # Joining a list of pieces would hold everything twice.
    whole = io.BytesIO()
    while whole.tell() <= most and (piece := stream.read(min(_PIECE, most + 1 - whole.tell()))):
        whole.write(piece)
    return whole.getvalue()


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return read_at_most(stream, member.file_size)


class Unpacker:
    """Gives the files inside archives. An archive inside another counts while it is open."""

    def __init__(self, limits: Limits, report: Report) -> None:
        self.limits, self.report, self.spent = limits, report, 0

    def unpack(self, file: Upload, depth: int = 0, held: int = 0) -> Iterator[Upload]:
        if depth > _DEEPEST:
            raise InputError(f"{file.name}: archives are nested too deeply. Unpack it first.")
        codec = next((c for magic, c in _STREAMS.items() if re.match(magic, file.content)), None)
        held += len(file.content) if depth else 0
        try:
            if codec:
                content = self._inflate(file, codec, self.spent + held)
                yield from self.unpack(Upload(file.name, content), depth + 1, held)
            elif file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._unzip(file, depth, held)
            else:
                self._spend(file.name, len(file.content))
                yield file
        except _DAMAGE as error:
            raise InputError(
                f"{file.name}: it is cut off or damaged, and cannot be unpacked ({error}). "
                "Download or save it again."
            ) from error

    def _inflate(self, file: Upload, codec: Callable[[IO[bytes]], Any], spent: int) -> bytes:
        room = self.limits.unpacked_bytes - spent
        most = min(room, _SUSPECT_RATIO * len(file.content) + _PIECE)
        with codec(io.BytesIO(file.content)) as stream:
            content = read_at_most(stream, most)
            if (size := len(content)) <= most:
                return content
            del content
            while size <= room and (piece := stream.read(_PIECE)):
                size += len(piece)
        self.limits.check(file.name, unpacked_bytes=spent + size)
        with codec(io.BytesIO(file.content)) as stream:
            return read_at_most(stream, size)

    def _spend(self, name: str, size: int) -> None:
        self.spent += size
        self.limits.check(name, unpacked_bytes=self.spent)

    def _unzip(self, file: Upload, depth: int, held: int) -> Iterator[Upload]:
        # Opening the archive builds an object for every entry in its directory.
        if file.content.count(b"PK\x01\x02") > most_members(self.limits):
            raise self.limits.excess(file.name, "series")
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            names, size = archive.namelist(), sum(m.file_size for m in archive.infolist())
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError(f"{file.name}: it has a password. Unpack it first.")
            arrays = names and all(name.endswith(".npy") for name in names)
            if arrays or _WORKBOOK_PARTS & set(names):
                self._spend(file.name, size)
                yield file
                return
            self.limits.check(file.name, unpacked_bytes=self.spent + held + size)
            wanted = set(data_files(names, self.report))
            if not wanted:
                raise InputError(f"{file.name}: it holds no {FORMATS} file. Add one.")
            self.limits.check(file.name, series=len(wanted))
            for member in archive.infolist():
                if member.filename in wanted:
                    inner = Upload(f"{file.name}/{member.filename}", read_member(archive, member))
                    yield from self.unpack(inner, depth + 1, held)
