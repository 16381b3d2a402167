"""Which tickers to ask for: an index's members, or a pasted list."""

import re
from functools import cache

import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import UNKNOWN_SECTOR
from factorscope.core._yahoo.sectors import broad_sector

# The labels are also how pytickersymbols names these indices, in any letter case.
INDICES = {"sp500": "S&P 500", "nasdaq100": "Nasdaq 100", "ftse100": "FTSE 100", "dax": "DAX"}
MAX_TICKERS = 2000

# Mistakes in pytickersymbols 1.17. The corrections are model-labelled.
_SYMBOLS = {"AIR.PA.DE": "AIR.DE"}
_NAMES = {"AIZ": "Assurant", "APO": "Apollo Global Management", "SMIN.L": "Smiths Group"}
_SECTORS = {"PDD": "Consumer Discretionary", "RHM.DE": "Industrials", "TRI": "Industrials"}

_TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9&_-]{0,23}(\.[A-Z]{1,3})?(=[FX])?")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
# One letter after a dot is a share class, except for Frankfurt, London, Tokyo and TSX Venture.
_SHARE_CLASS = re.compile(r"/(?=[A-Z](\.|$))|\.(?=[A-Z]\.)|\.(?=[^FLTV]$)")


def members(key: str) -> pd.DataFrame:
    """An index's `name` and `sector` by Yahoo symbol, as of the installed pytickersymbols."""
    if not isinstance(key, str) or key not in INDICES:
        raise InputError(f"There is no index {key!r}. Choose one of {', '.join(INDICES)}.")
    table = _all_members()
    return describe(table.index[table["index"] == key].tolist())


def describe(tickers: list[str]) -> pd.DataFrame:
    """`name` and `sector` by ticker. Outside the indices they are the ticker and "Unknown"."""
    table = _all_members()
    # The S&P 500 comes first, and its records name the sector outright.
    known = table.loc[~table.index.duplicated(), ["name", "sector"]]
    found = known.reindex(pd.Index(tickers, name="ticker"))
    return found.fillna({"name": found.index.to_series(), "sector": UNKNOWN_SECTOR})


def parse_tickers(text: str) -> list[str]:
    """Yahoo symbols from text split by spaces, commas or semicolons, in order, each once.

    Share classes get Yahoo's spelling (BRK.B becomes BRK-B); exchange suffixes (.L, .PA) stay.
    """
    words = re.findall(r"""[^\s,;"']+""", text)
    spelled = {word: _spell(word) for word in words}
    # yfinance would look an ISIN up and hand back another symbol's prices under it.
    bad = [w for w, s in spelled.items() if not _TICKER.fullmatch(s) or _ISIN.fullmatch(s)]
    if bad:
        raise InputError(
            f"Not a ticker: {listed([repr(word[:30]) for word in bad])}. Write Yahoo's symbols, "
            "such as AAPL, BRK-B or VOD.L."
        )
    tickers = list(dict.fromkeys(spelled.values()))
    if not tickers:
        raise InputError("There are no tickers. Give some, such as AAPL MSFT, or pick an index.")
    if len(tickers) > MAX_TICKERS:
        raise InputError(
            f"{len(tickers):,} tickers are more than one download takes. "
            f"Give at most {MAX_TICKERS:,}."
        )
    return tickers


def _spell(word: str) -> str:
    return _SHARE_CLASS.sub("-", word.upper().removeprefix("$"))


@cache
def _all_members() -> pd.DataFrame:
    from pytickersymbols import PyTickerSymbols  # Two megabytes that most runs never need.

    source = PyTickerSymbols()
    names = {name.lower(): name for name in source.get_all_indices()}
    rows = []
    for key, label in INDICES.items():
        for stock in source.get_stocks_by_index(names[label.lower()]):
            # "symbol" is the listing in the index. The list under "symbols" is often empty or
            # out of date, and for the DAX holds Frankfurt's floor instead of Xetra.
            ticker = _spell(_SYMBOLS.get(stock["symbol"], stock["symbol"]))
            sector = _SECTORS.get(ticker) or broad_sector(stock["industries"])
            rows.append((ticker, _NAMES.get(ticker, stock["name"]), sector, key))
    return pd.DataFrame(rows, columns=["ticker", "name", "sector", "index"]).set_index("ticker")
