"""What column names mean."""

import re
import unicodedata

# Fields that can be a panel's values, the preferred first.
ADJUSTED = ("adjclose", "adjustedclose", "closeadj", "adjusted", "adjprice", "adjustedprice",
            "adjclosingprice", "adjustedclosingprice", "adjprc", "closeadjusted")  # fmt: skip
LOG_RETURNS = ("logreturn", "logreturns", "logret")
RETURNS = ("ret", "return", "returns", "totalreturn", "dailyreturn", *LOG_RETURNS, "retx")
CLOSES = ("close", "closelast", "closeprice", "closingprice", "pxlast", "last", "lastprice",
          "price", "prices", "prc", "nav", "settle", "schluss", "schlusskurs", "kurs", "zuletzt",
          "clôture", "dernier", "cierre", "último", "收盘", "收盘价", "終値")  # fmt: skip
VALUE_FIELDS = (*ADJUSTED, *RETURNS, *CLOSES, "value", "level")
VOLUMES = {"volume", "vol", "volumen", "pxvolume", "adjvolume", "turnover", "totalvolume"}
FIELDS = {
    *VALUE_FIELDS, *VOLUMES, "open", "high", "low", "adjopen", "adjhigh", "adjlow", "pxopen",
    "pxhigh", "pxlow", "openprice", "highprice", "lowprice", "dividends", "dividend", "divcash",
    "dividendamount", "stocksplits", "splitfactor", "splitratio", "splitcoefficient", "exdividend",
    "capitalgains", "change", "openint", "vwap", "marketcap", "prevclose", "bid", "ask", "trades",
    "eröffnung", "erster", "hoch", "tief",
}  # fmt: skip
TICKERS = ("ticker", "symbol", "stocksymbol", "tickersymbol", "stockticker", "tic", "ric", "permno",
           "isin", "sedol", "cusip", "gvkey", "code", "stock", "asset", "instrument", "security",
           "series", "id", "variable", "name", "company")  # fmt: skip
CODE_ROWS = ("transform", "tcode")
COUNTERS = {"", "index", "idx", "row", "rownumber", "no", "nr", "id", "obs", "unnamed0"}

_DATE = re.compile(
    r"(trade|trading|price|sas|observation|asof|cal|data)?(dates?|day|datetime|time(stamp)?)"
    r"|datum|fecha|data|dt|caldt|period|month|year|quarter|week|yyyymm(dd)?|日期|日付|дата"
)
_INDEX = re.compile(
    r"(spx|gspc|sp500|sandp500|vix|ftse(100|250)?|ukx|dax(30|40)?|ndx|nasdaq(100)?|djia|dowjones"
    r"|nikkei(225)?|cac40|(euro)?stoxx(50|600)|russell[123]000|msciworld|market|benchmark|index)"
    r"(index)?(level|close)?"
)


def key(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def plain_form(name: str) -> str:
    """Without case, letter width or a final stop. Other marks matter: BRK.B is not BRKB."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def field_key(name: str) -> str:
    """Also without a unit in brackets, or a number in front as in `4. close`."""
    return key(re.sub(r"^\d\. |\s[(\[].*", "", name))


def names_dates(name: str) -> bool:
    return _DATE.fullmatch(field_key(name)) is not None


def names_an_index(name: str) -> bool:
    return name.startswith("^") or _INDEX.fullmatch(key(name)) is not None
