"""Lines of separated text: the one form that text files and worksheets share."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

from factorscope.core._base import InputError
from factorscope.core._reading.options import EmptyFile, Limits
from factorscope.core._reading.parsing.size_check import check_line, check_text

_T = TypeVar("_T")
_TAIL = 1 << 16  # Bytes. A shorter blank tail is quick to parse.
_DECLARED = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*(?![^\r\n])', re.IGNORECASE)
_COMMA_NUMBER = re.compile(rb"\s*-?[\d.]+,\d+\s*")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")
# So many lines, of so many bytes and looked for so far, are enough to tell the separator.
_LINES, LINE_START, _REACH = 200, 2000, 100_000
_LINE = re.compile(rb"[\r\n]([^\r\n]{1,%d})" % LINE_START)


def tidy(cell: str) -> str:
    """A cell with single spaces, composed accents and no invisible characters."""
    if cell.isascii() and cell.isprintable() and "  " not in cell:
        return cell.strip()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def unmerged(cells: list[str]) -> list[str]:
    """A merged cell names the columns to its right too, or the rows below it."""
    return list(accumulate(cells, lambda before, cell: cell or before, initial=""))[1:]


def spread(items: Sequence[_T], most: int) -> list[_T]:
    """At most `most` items, from first to last."""
    if len(items) <= most:
        return list(items)
    return [items[i * (len(items) - 1) // (most - 1)] for i in range(most)]


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file or a worksheet.

    Attributes:
        file: The file's name, for messages.
        lines: UTF-8, one record each, at the position of its line in the file.
        title: The worksheet's name.
        decimal: The decimal mark, where the format settles it.
        hidden: True for a worksheet that its owner put out of sight.
    """

    file: str
    lines: list[bytes]
    separator: str
    title: str = ""
    decimal: str | None = None
    hidden: bool = False

    def records(self, rows: Iterable[int]) -> Iterator[list[str]]:
        for row in rows:
            line = self.lines[row].decode()
            if '"' not in line:
                yield line.split(self.separator)
                continue
            try:
                yield next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"{self.where(row)}: {error}. Save it again as CSV.") from error

    def cells(self, row: int) -> list[str]:
        return [tidy(cell) for cell in next(self.records([row]))]

    def where(self, row: int) -> str:
        place = f"sheet {self.title}, row" if self.title else "line"
        return f"{self.file}, {place} {row + 1}"


def join_cells(cells: Iterable[str], separator: str) -> bytes:
    line = io.StringIO()
    flat = (cell.replace("\r", " ").replace("\n", " ") for cell in cells)
    csv.writer(line, delimiter=separator, lineterminator="").writerow(flat)
    return line.getvalue().encode(errors="replace")


def text_sheet(name: str, text: bytes, limits: Limits) -> Sheet:
    if not text or text.isspace():
        raise EmptyFile(f"{name}: the file is empty. Download or export it again.")
    # A spreadsheet may write a million rows of separators below its table.
    end = len(text)
    while end > 2 * _TAIL and not text[end - 2 * _TAIL : end].strip(b",;\t\r\n "):
        end -= _TAIL
    text = text if end == len(text) else text[:end] + b"\n"
    separator = checked_separator(name, text, limits)
    lines = text.splitlines() if b"\r" in text else text.split(b"\n")
    # Only a file with no final line end has a filled last line.
    if lines[-1] and text.endswith((b"\r", b"\n")):
        lines.append(b"")
    if _DECLARED.match(text):
        lines[0] = b""
    check_line(name, max(lines, key=len), separator, limits)
    if separator == " ":
        lines = [b"\t".join(re.findall(rb'"[^"]*"|\S+', line.lstrip(b"#"))) for line in lines]
        separator = "\t"
    if b'"' in text and any(line.count(b'"') % 2 for line in lines):
        lines = _join_quoted_lines(name, lines, separator)
    return Sheet(name, lines, separator)


def checked_separator(name: str, text: bytes, limits: Limits) -> str:
    """The separator of a text, or of its start, that is not plainly over the limits."""
    declared = _DECLARED.match(text)
    separator = declared[1].decode() if declared else _separator(_sample_lines(text))
    check_text(name, text, separator, limits)
    return separator


def _sample_lines(text: bytes) -> list[bytes]:
    """Every line of a short text. Of a long one, the first and some evenly spaced, cut short."""
    if len(text) < _REACH:
        # A line break within a quoted cell ends no row.
        return re.sub(rb'(?<![^\s,;|])"[^"]*"(?![^\s,;|])', b"q", text).splitlines()
    step = len(text) // _LINES
    found = (_LINE.search(text, at, at + min(step, _REACH)) for at in range(0, len(text), step))
    return [text[:LINE_START].splitlines()[0], *(line[1] for line in found if line)]


def _separator(lines: list[bytes]) -> str:
    filled = (line for line in spread(lines, _LINES) if line.strip())
    sample = [re.sub(rb'"[^"]*"', b"q", line[:LINE_START]) for line in filled]
    # Titles say little about the table below them.
    figures = [line for line in sample if re.search(rb"\d\W+\d", line)]
    sample = figures if len(figures) > len(sample) / 4 else sample
    # Under a heading of one cell, 12,5 is one number.
    if figures and b"," not in lines[0] and all(map(_COMMA_NUMBER.fullmatch, figures)):
        return ";"
    shares = {mark: sum(mark.encode() in line for line in sample) for mark in "\t;|,"}
    # The comma is last because it may be the decimal mark.
    for mark, share in shares.items():
        if share > len(sample) / 2:
            return mark
    if sum(b" " in line.strip() for line in sample) > len(sample) / 2:
        return " "
    return max(reversed(shares), key=shares.__getitem__)


def _join_quoted_lines(name: str, lines: list[bytes], separator: str) -> list[bytes]:
    """Put a record whose quotes span lines on its first line, and leave the others blank."""
    texts = (line.decode() + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    joined: list[bytes] = []
    try:
        for record in reader:
            joined.append(join_cells(record, separator))
            joined.extend([b""] * (reader.line_num - len(joined)))
    except csv.Error as error:
        raise InputError(
            f"{name}, line {len(joined) + 1}: a quotation mark is never closed, so the file is "
            "cut off or damaged. Download or save it again."
        ) from error
    return joined
