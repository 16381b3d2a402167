"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.words import CURRENCIES

# Marks alone, Eurostat's ": c", a letter in brackets, and the usual words.
_MISSING = re.compile(
    r"[-–—−.…·?*_:/×†‡ ]*|: ?[a-z@]{1,3}|[(\[](?:[a-z]|na|[-.…]+)[)\]]|n[./]?[ad]\.?|n[./][cv]\.?"
    r"|nan|nat|<na>|null|none|nil|missing|k\.a\.|#.*|\$\$er:.*",
    re.IGNORECASE,
)
# A footnote or status after a number, such as p for provisional. Not k, m, bn or B, which scale
# it, and not a month or a quarter after its year.
STATUS = re.compile(
    r"(?<=\d)(?:\s(?!bn|fe[bv]|sep|d[ei][cs]|i[iv])[bcdefinprsuv]{1,3}|\s?[erEPR]"
    r"|\s?[(\[][A-Za-z]{1,3}[)\]]|\s?[*†‡⁰¹²³⁴-⁹]+|\s[1-9]\))$"
)
_ENOUGH_VOTES = 100  # Cells that prove a decimal mark. More would not change the verdict.

_CURRENCY = rf"(?:US|HK|NZ|[ACRS])?\$|[€£¥₹₩₽₺¢円元]|{CURRENCIES}|zł|kr\.?|Kč|Fr\.|Rs\.?|p$"
_LOT = re.compile(rf"(?:{CURRENCIES})10{{0,3}}$")  # EUR1 and JPY100 name exchange rates.
_DRESS = re.compile(rf"{_CURRENCY}|%|^'")


def _grammar(mark: str, thousands: str) -> str:
    # Groups of two are India's lakhs and crores.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}"
    return rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"


_GRAMMARS = {".": _grammar(".", ", '’"), ",": _grammar(",", ". '’")}
_SPELLED = {mark: re.compile(grammar, re.ASCII) for mark, grammar in _GRAMMARS.items()}


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    bare = _undress(cell)
    return any(pattern.fullmatch(bare) for pattern in _SPELLED.values()) and not _LOT.match(cell)


def _undress(cell: str) -> str:
    """Without currency, percent signs and status, and with an ordinary minus in front."""
    cell = STATUS.sub("", cell.strip())
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = _DRESS.sub("", cell).strip()
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1].strip()
    if cell.endswith("-"):
        return "-" + cell[:-1]
    return cell.replace("- ", "-").replace("+ ", "+")


def decimal_mark(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The mark that the cells prove, and failing that a cell such as 1,234 that could be either."""
    votes = dict.fromkeys(_SPELLED, 0)
    doubt = None
    for cell in cells:
        if "." in cell or "," in cell:
            bare = _undress(cell)
            marks = [mark for mark, pattern in _SPELLED.items() if pattern.fullmatch(bare)]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes[marks[0]] >= _ENOUGH_VOTES:
                    break
            elif marks and doubt is None and ("." in bare or "," in bare):
                doubt = cell
    return (max(votes, key=votes.__getitem__), None) if any(votes.values()) else (None, doubt)


def ask_decimal(place: str, cell: str) -> AmbiguousInput:
    cause = f"{cell!r} could have a decimal mark or a thousands mark"
    return AmbiguousInput(f"{place}: {cause}, and no other number settles it.", "decimal")


class Parsed(NamedTuple):
    """Floats, masks of the cells that were no number or had a %, and how many had a status."""

    values: np.ndarray
    unread: np.ndarray
    percent: np.ndarray
    flagged: int


def parse_numbers(column: pa.Array, decimal: str) -> Parsed:
    unread = np.zeros(len(column), dtype=bool)
    cells = pc.utf8_trim_whitespace(column.fill_null(""))
    percent = pc.match_substring_regex(cells, "[%％]").to_numpy(zero_copy_only=False)
    plain = _cast(pc.utf8_trim(cells, "$€£% "), decimal)
    values = plain.to_numpy(zero_copy_only=False, writable=True)
    # The few cells that remain are worth a closer look, once for each spelling.
    odd = cells.take(rest := np.flatnonzero(np.isnan(values))).dictionary_encode()
    spellings, codes = odd.dictionary.to_pylist(), odd.indices.to_numpy()
    bare = _cast(pa.array([_undress(cell) for cell in spellings], pa.string()), decimal)
    values[rest] = bare.to_numpy(zero_copy_only=False)[codes]
    missing = np.array([is_missing(cell) for cell in spellings], bool)[codes]
    unread[rest] = np.isnan(values[rest]) & ~missing
    flagged = np.array([bool(STATUS.search(cell)) for cell in spellings])[codes]
    return Parsed(values, unread, percent & ~unread, int(flagged.sum()))


def _cast(cells: pa.Array, decimal: str) -> pa.Array:
    valid = pc.match_substring_regex(cells, f"^{_GRAMMARS[decimal]}$")
    cells = pc.if_else(valid, cells, pa.scalar(None, cells.type))
    cells = pc.replace_substring_regex(cells, "[, '’]" if decimal == "." else "[. '’]", "")
    return pc.replace_substring(cells, ",", ".").cast(pa.float64())
