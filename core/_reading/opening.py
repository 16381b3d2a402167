"""Stage 1: from paths, folders, uploads and archives to each file's bytes, within one budget."""

import bz2
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from factorscope.core._base import InputError
from factorscope.core._reading.options import Limits
from factorscope.core._reading.report import Report

FORMATS = "CSV, JSON, Excel, OpenDocument, Parquet, Feather, Stata, MATLAB, NumPy or R"
_ENDINGS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|parquet|pq|feather|arrows?|ipc|dta|mat|np[yz]"
    r"|(nd)?jsonl?|rds|rda|rdata|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)
_PAPERWORK = re.compile(r"read_?me|licen[cs]e", re.IGNORECASE)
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


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory, for any reader in place of a path.

    Attributes:
        name: A label for messages. It is never opened.
        content: The file's bytes.

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,A,B\\n2024-01-02,100,50\\n2024-01-03,110,51\\n2024-01-04,99,51"
        >>> fs.read_panel(fs.Upload("prices.csv", text)).returns["A"].round(2).tolist()
        [0.1, -0.1]
    """

    name: str
    content: bytes = field(repr=False)


Sources = str | os.PathLike[str] | Upload | Sequence[str | os.PathLike[str] | Upload]


def stem(name: str) -> str:
    """A file's name without folders or format endings: `BRK.B` for `data/BRK.B.csv.gz`."""
    base = re.split(r"[/\\]", name)[-1]
    return _ENDINGS.sub("", base) or base


def open_sources(sources: Sources, limits: Limits, report: Report) -> Iterator[Upload]:
    """Each file in the sources, unpacked, one at a time."""
    if isinstance(sources, str | os.PathLike | Upload) or not isinstance(sources, Iterable):
        sources = [sources]
    opener, total = _Opener(limits, report), 0
    if not (given := [file for source in sources for file in opener.listed(source)]):
        raise InputError("No file was given. Choose at least one.")
    try:
        for file in given:
            total += len(file.content) if isinstance(file, Upload) else file.stat().st_size
            limits.check(file.name, bytes=total)
        for file in given:
            yield from opener.unpack(file if isinstance(file, Upload) else _load(file, limits))
    except OSError as error:
        _unreadable(error)


def _unreadable(error: OSError) -> None:
    remedy = "the path" if isinstance(error, FileNotFoundError) else "that it can be opened"
    raise InputError(f"{error.filename}: {error.strerror}. Check {remedy}.") from error


def _load(path: Path, limits: Limits) -> Upload:
    with path.open("rb") as stream:
        content = _read_at_most(stream, limits.bytes)
    # A pipe has no size until it is read.
    limits.check(path.name, bytes=len(content))
    # The folders of a partitioned table, such as ticker=AAPL, hold some of its columns.
    depth = len([*takewhile(lambda folder: "=" in folder, reversed(path.parent.parts))])
    return Upload("/".join(path.parts[-depth - 2 :]) if depth else path.name, content)


def _read_at_most(stream: IO[bytes], most: int) -> bytes:
    """Stops one byte past `most`, so that the caller can tell that there was more."""
    # Joining a list of pieces would hold everything twice.
    whole = io.BytesIO()
    while whole.tell() <= most and (piece := stream.read(min(_PIECE, most + 1 - whole.tell()))):
        whole.write(piece)
    return whole.getvalue()


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return _read_at_most(stream, member.file_size)


class _Opener:
    """Gives the files in folders and archives. One archive in another counts while it is open."""

    def __init__(self, limits: Limits, report: Report) -> None:
        self.limits, self.report, self.spent = limits, report, 0
        # Files to look through in a folder or archive: one a series, and its hidden companions.
        self.most_members = 4 * limits.series + 1000

    def listed(self, source: object) -> Sequence[Upload | Path]:
        """The source itself, or the data files in a folder and below it."""
        if isinstance(source, Upload):
            return [source]
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"Expected a path or an Upload, not {type(source).__name__}.")
        if re.match(r"[A-Za-z][\w+.-]+://", str(source)):
            raise InputError(f"{source}: addresses are not fetched. Download the file first.")
        if not str(source):
            raise InputError("The path is empty. Name a file or a folder.")
        top, names = Path(source).expanduser(), list[str]()
        if not os.path.isdir(top):  # noqa: PTH112, since Path.is_dir raises for some paths
            return [top]
        for parent, folders, files in os.walk(top, onerror=_unreadable):
            folders[:] = [name for name in folders if not name.startswith(".")]
            paths = (Path(parent, name) for name in files)
            names += (path.relative_to(top).as_posix() for path in paths if not path.is_fifo())
            if len(names) > self.most_members:
                raise self.limits.excess(str(source), "series")
        return [top / name for name in self._data_files(str(source), sorted(names))]

    def _data_files(self, name: str, paths: list[str]) -> list[str]:
        """Those of a folder's or an archive's paths that are to be read."""
        found = []
        for path in paths:
            base = path.rpartition("/")[2]
            # Excel leaves a ~$ file beside a workbook that is open.
            if not base or base.startswith((".", "~$")) or "__MACOSX" in path:
                continue
            if _ENDINGS.search(base) and not _PAPERWORK.match(base):
                found.append(path)
            else:
                self.report.note("other_files", [path])
        if not found:
            raise InputError(f"{name}: this folder or archive holds no {FORMATS} file. Add one.")
        self.limits.check(name, series=len(found))
        return found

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
            cause = f"it is cut off or damaged, and cannot be unpacked ({error})"
            raise InputError(f"{file.name}: {cause}. Download or save it again.") from error

    def _inflate(self, file: Upload, codec: Callable[[IO[bytes]], Any], spent: int) -> bytes:
        room = self.limits.unpacked_bytes - spent
        most = min(room, _SUSPECT_RATIO * len(file.content) + _PIECE)
        with codec(io.BytesIO(file.content)) as stream:
            content = _read_at_most(stream, most)
            if (size := len(content)) <= most:
                return content
            del content
            while size <= room and (piece := stream.read(_PIECE)):
                size += len(piece)
        self.limits.check(file.name, unpacked_bytes=spent + size)
        with codec(io.BytesIO(file.content)) as stream:
            return _read_at_most(stream, size)

    def _spend(self, name: str, size: int) -> None:
        self.spent += size
        self.limits.check(name, unpacked_bytes=self.spent)

    def _unzip(self, file: Upload, depth: int, held: int) -> Iterator[Upload]:
        # Opening the archive builds an object for every entry in its directory.
        if file.content.count(b"PK\x01\x02") > self.most_members:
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
            wanted = set(self._data_files(file.name, names))
            for member in archive.infolist():
                if member.filename in wanted:
                    inner = Upload(f"{file.name}/{member.filename}", read_member(archive, member))
                    yield from self.unpack(inner, depth + 1, held)
