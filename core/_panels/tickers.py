"""Tickers as vendors and users spell them, and each one's name and sector."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed

UNKNOWN_SECTOR = "Unknown"
Sectors: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, str] | None

# A pasted list is split at the first of these that helps, so that a name may hold the later ones.
_SEPARATORS = (r"[\r\n\t]+", r";", r",", r"\s+")
# What Unicode does not take apart into a letter and an accent.
_STROKED = str.maketrans({"’": "'", "Ø": "O", "Ł": "L", "Đ": "D", "Æ": "AE", "Œ": "OE"})


def plain_ticker(ticker: object) -> str:
    """Vendors write BRK.B, BRK-B and brk/b for one share."""
    return str(ticker).strip().upper().replace(".", "-").replace("/", "-")


def _unaccented(name: object) -> str:
    letters = unicodedata.normalize("NFKD", plain_ticker(name).translate(_STROKED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def as_sectors(sectors: Sectors) -> pd.DataFrame | None:
    """Sectors as a table by ticker, however they were given."""
    if isinstance(sectors, Mapping | pd.Series):
        return pd.Series(sectors, dtype=object).to_frame("sector")
    if not isinstance(sectors, pd.DataFrame | None):
        raise InputError(
            "sectors is not a table. Give the result of read_sectors(file), or a mapping from "
            "each series to its sector."
        )
    return sectors


def series_labels(tickers: pd.Index, sectors: pd.DataFrame | None) -> pd.DataFrame:
    """The columns `name` and `sector` for these tickers, filled in where `sectors` lacks one."""
    labels = pd.DataFrame({"name": [str(t) for t in tickers], "sector": UNKNOWN_SECTOR}, tickers)
    if sectors is not None:
        known = sectors.set_axis(pd.Index([plain_ticker(t) for t in sectors.index]))
        known = known[~known.index.duplicated()].reindex([plain_ticker(t) for t in tickers])
        for column in labels.columns.intersection(known.columns):
            given = known[column].fillna("").to_numpy()
            labels[column] = np.where(given == "", labels[column], given)
    return labels


def name_finder(names: Iterable[Hashable]) -> Callable[[Hashable], Any]:
    """Gives the name that is meant, whatever its letter case and accents, or None."""
    exact = {name: name for name in names}
    plain = {key(name): name for key in (_unaccented, plain_ticker) for name in reversed(exact)}

    def find(typed: Hashable) -> Any:
        if typed in exact:
            return exact[typed]
        return plain.get(plain_ticker(typed), plain.get(_unaccented(typed)))

    return find


def likely_names(unknown: Iterable[Hashable], names: Iterable[Hashable]) -> str:
    """A question to append, for names that differ by a suffix. BA may not be BA.L, so it asks."""

    def stem(name: Hashable) -> str:
        return re.split(r"[-\s]", _unaccented(name))[0]

    stems = {stem(name) for name in unknown}
    likely = [name for name in names if stem(name) in stems]
    return f" Did you mean {listed(likely)}?" if likely else ""


def find_names(typed: Iterable[str], names: Iterable[str]) -> tuple[list[str], list[str]]:
    """The `names` that were typed, and what matches none. An entry may be a whole pasted list."""
    if not (typed := list(typed)):
        return [], []
    meant = name_finder(names)

    def find(text: str, level: int) -> tuple[list[str], list[str]]:
        bare = text.strip().strip("\"'[]")
        for name in (meant(text), meant(bare)):
            if name is not None:
                return [name], []
        if level == len(_SEPARATORS) or not bare:
            return [], [bare] * bool(bare)
        found, unknown = find_all(re.split(_SEPARATORS[level], text), level + 1)
        # Words of which none is known are more likely one name than a list.
        return (found, unknown) if found or level < len(_SEPARATORS) - 1 else ([], [bare])

    def find_all(texts: Iterable[str], level: int) -> tuple[list[str], list[str]]:
        parts = [find(text, level) for text in texts]
        found, unknown = ([*dict.fromkeys(x for part in parts for x in part[i])] for i in (0, 1))
        return found, unknown

    return find_all(typed, 0)
