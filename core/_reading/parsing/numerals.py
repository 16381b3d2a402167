"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_MISSING = re.compile(
    r"|[-–—.?*_:]+|n[./]?a\.?|nan|nat|<na>|n\.?d\.?|null|none|nil|missing|k\.a\.|#.*|\$\$er:.*",
    re.IGNORECASE,
)
# The commonest spellings, which the CSV parser can take on its fast path.
COMMON_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", ".", "-"]

_CODES = "USD|EUR|GBP|GBp|GBX|JPY|CHF|CAD|AUD|CNY|HKD|INR|SEK|NOK|DKK|PLN|BRL|ZAR|KRW"
_CURRENCY = rf"(?:US|HK|NZ|[ACRS])?\$|[€£¥₹₩₽₺¢円元]|{_CODES}|zł|kr\.?|Kč|Fr\.|Rs\.?|p$"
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
    return any(pattern.fullmatch(bare) for pattern in _SPELLED.values())


def _undress(cell: str) -> str:
    """Without currency and percent signs, and with an ordinary minus in front."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = _DRESS.sub("", cell.strip()).strip()
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1].strip()
    if cell.endswith("-"):
        return "-" + cell[:-1]
    return cell.replace("- ", "-")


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
                if votes[marks[0]] >= 100:
                    break
            elif marks and doubt is None and ("." in bare or "," in bare):
                doubt = cell
    return (max(votes, key=votes.__getitem__), None) if any(votes.values()) else (None, doubt)


@dataclass(frozen=True)
class Parsed:
    """A column as floats, with masks of the cells that were not numbers or had a percent sign."""

    values: np.ndarray
    unread: np.ndarray
    percent: np.ndarray


def parse_numbers(column: pa.Array, decimal: str) -> Parsed:
    unread, percent = np.zeros((2, len(column)), dtype=bool)
    if not pa.types.is_floating(column.type):
        cells = pc.utf8_trim_whitespace(column.fill_null(""))
        percent = pc.match_substring_regex(cells, "[%％]").to_numpy(zero_copy_only=False)
        column = _cast(pc.utf8_trim(cells, "$€£% "), decimal)
        # The few cells that remain are worth a closer look, once for each spelling.
        rest = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
        if len(rest):
            odd = cells.take(rest).dictionary_encode()
            spellings, codes = odd.dictionary.to_pylist(), odd.indices.to_numpy()
            values = column.to_numpy(zero_copy_only=False, writable=True)
            bare = _cast(pa.array([_undress(cell) for cell in spellings]), decimal)
            values[rest] = bare.to_numpy(zero_copy_only=False)[codes]
            missing = np.array([is_missing(cell) for cell in spellings])[codes]
            unread[rest] = np.isnan(values[rest]) & ~missing
            return Parsed(values, unread, percent & ~unread)
    return Parsed(column.to_numpy(zero_copy_only=False), unread, percent)


def _cast(cells: pa.Array, decimal: str) -> pa.Array:
    valid = pc.match_substring_regex(cells, f"^{_GRAMMARS[decimal]}$")
    cells = pc.if_else(valid, cells, pa.scalar(None, cells.type))
    cells = pc.replace_substring_regex(cells, "[, '’]" if decimal == "." else "[. '’]", "")
    return pc.replace_substring(cells, ",", ".").cast(pa.float64())
