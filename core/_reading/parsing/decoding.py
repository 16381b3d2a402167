"""From the bytes of a text file to UTF-8."""

import codecs
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress

from factorscope.core._base import InputError
from factorscope.core._reading.opening import FORMATS, Upload
from factorscope.core._reading.options import AmbiguousInput, ReadingError
from factorscope.core._reading.parsing.scripts import ENCODINGS, east_asian_encoding
from factorscope.core._reading.report import Report

_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE
_ALPHABETS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254"]
_CODE_PAGES = [*_ALPHABETS, *ENCODINGS]
_PIECE = 1 << 20
_HEAD = 4096  # Bytes that are enough to tell a format or UTF-16.
# In UTF-16 every other byte of a figure is zero, and hardly any of the rest.
_ZEROS, _STRAY_ZEROS = 1 / 3, 1 / 50
_MOST_CONTROLS = 1 / 25  # A tenth of random bytes are control characters, and none of a text's.
_SEARCHED, _MOST_WORDS = 200_000, 500  # Bytes and names that are enough to guess an encoding.
_NOT_TABLES = {
    rb"\x80[\x02-\x05]": "a Python pickle, which can run code and is never opened",
    rb"\x89HDF": "HDF5",
    rb"\$FL[23]": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS file",
    rb"%PDF": "a PDF",
    rb"\s*<(?i:!doctype|html|head|body|table|\?xml)": "a web page or XML",
    rb'\s*(\{\s*["}]|\[\s*[\[{])': "JSON that is not in UTF-8",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def to_utf8(file: Upload, encoding: str | None, report: Report) -> bytes:
    """The file's text as UTF-8, without a byte-order mark. Refuses what is not a text table."""
    data = file.content
    encoding = encoding or _marked(data)
    if encoding is None:
        _refuse_other_formats(file.name, data)
        encoding = "utf-8" if _is_utf8(data) else _guess(file, report)
    report.seen["encoding"].add(encoding)
    if not (encoding == "utf-8" and _is_utf8(data)):
        data = _recoded(file, encoding)
    data = data.removeprefix(codecs.BOM_UTF8)
    _refuse_other_formats(file.name, data)
    # Fixed-width and DOS exports pad with these.
    return data.replace(b"\x00", b"").rstrip(b"\x1a")


def rough_start(data: bytes, size: int) -> bytes:
    """The first bytes as UTF-8, right in their digits and separators whatever the encoding."""
    return data[:size].decode(_marked(data) or "latin-1", errors="replace").encode()


def _marked(data: bytes) -> str | None:
    if data.startswith(_MARKS):
        return json.detect_encoding(data).removesuffix("-sig")
    head = data[:_HEAD]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        shares = [head[first::2].count(0) / max(len(head), 1) for first in (zeros, others)]
        if shares[0] > _ZEROS and shares[1] < _STRAY_ZEROS:
            return encoding
    return None


def _texts(data: bytes, encoding: str) -> Iterator[str]:
    """In pieces, since a large file's text takes up to four times its bytes."""
    return codecs.iterdecode((data[i : i + _PIECE] for i in range(0, len(data), _PIECE)), encoding)


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or all(_texts(data, "utf-8"))
    except UnicodeDecodeError:
        return False


def _recoded(file: Upload, encoding: str) -> bytes:
    recoded = io.BytesIO()
    with suppress(LookupError, ValueError):
        # Only this refuses codecs that are not for text, such as zlib.
        "a".encode(encoding)
        recoded.writelines(text.encode(errors="replace") for text in _texts(file.content, encoding))
        return recoded.getvalue()
    # Decoding it whole tells where the fault is.
    try:
        return file.content.decode(encoding).encode(errors="replace")
    except UnicodeDecodeError as error:
        if error.end == len(file.content) and re.search("truncated|unexpected end", error.reason):
            cause = "it is cut off within a character"
            raise InputError(f"{file.name}: {cause}. Download or save it again.") from error
        line, byte = file.content.count(b"\n", 0, error.start) + 1, file.content[error.start]
        cause = f"{file.name}, line {line}: the byte 0x{byte:02X} is not {encoding} text."
        raise AmbiguousInput(cause, "encoding", ["utf-8", "utf-16", *_CODE_PAGES]) from error
    except (LookupError, ValueError) as error:
        raise ReadingError(f"{encoding!r} is not an encoding.", "encoding") from error


def _foreign_words(data: bytes) -> list[bytes]:
    """The distinct cells that are not ASCII, from the first whole lines that have any."""
    found = re.search(rb"[\x80-\xff]", data)
    start = max(0, found.start() - 40) if found else 0
    text = data[start : start + _SEARCHED] + b"\n" * (len(data) - start <= _SEARCHED)
    cells = re.split(rb"[,;\t\r\n]", text)
    return [cell for cell in dict.fromkeys(cells[:-1] or cells) if not cell.isascii()][:_MOST_WORDS]


def _guess(file: Upload, report: Report) -> str:
    words = _foreign_words(file.content)
    sample = b" ".join(words)
    encoding = east_asian_encoding(sample)
    # A few words of GBK are valid UTF-8 by chance, and nearly all of UTF-8's are.
    valid = sum(map(_is_utf8, words))
    if 2 * valid >= len(words) and (encoding is None or valid == len(words)):
        # UTF-8 with a stray byte: any code page would garble the rest, so let decoding name it.
        return "utf-8"
    # Western text has accents here and there. Other scripts have runs of high bytes.
    if not encoding and re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes

        guesses = (from_bytes(sample, cp_isolation=pages) for pages in (_ALPHABETS, _CODE_PAGES))
        best = next((guess.best() for guess in guesses if guess), None)
        encoding = best.encoding if best else "utf-8"
    encoding = encoding or "cp1252"
    names = [word.decode(encoding, errors="replace") for word in words[:5]]
    report.note("encoding", names, encoding=encoding)
    return encoding


def _refuse_other_formats(name: str, data: bytes) -> None:
    head = data[:_HEAD]
    found = next((what for start, what in _NOT_TABLES.items() if re.match(start, head)), None)
    if found is None and len(_CONTROL.findall(head)) > max(2, _MOST_CONTROLS * len(head)):
        found = "binary data"
    if found:
        raise InputError(f"{name}: this is {found}. Save its table as {FORMATS}.")
