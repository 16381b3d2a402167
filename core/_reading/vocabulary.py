"""What column names mean."""

import re
import unicodedata
from functools import lru_cache

from factorscope.core._reading.words import CURRENCIES, WORDS

_LISTS = {meaning: tuple(words.split()) for meaning, words in WORDS.items()}
_SETS = {meaning: frozenset(words) for meaning, words in _LISTS.items()}
# What can be a panel's values, the preferred first.
VALUES = ("adjusted", "return", "log return", "price return", "close", "quote", "price", "value")
_FIELDS = {
    word: meaning
    for meaning in (*VALUES, "volume", "high", "low", "other field", "split divisor")
    for word in _LISTS[meaning]
}
TICKERS = (*_LISTS["ticker"], *_LISTS["permanent id"], *_LISTS["name"])


def _any_of(meaning: str) -> str:
    return f"(?:{'|'.join(_LISTS[meaning])})"


_DATE = re.compile(f"{_any_of('date prefix')}?{_any_of('date')}")
_INDEX = re.compile(f"{_any_of('index')}{_any_of('around an index')}*|.+指数(?:历史数据)?")
# Yahoo's ^GSPC, Reuters' .SPX, StockCharts' $SPX and Bloomberg's SPX Index.
_INDEX_TICKER = re.compile(r"\^.*|[.$][A-Z]{3,}\d*|[A-Z][A-Z\d]+ Index")
_RATE_CODE = re.compile(rf"{_any_of('rate code')}\d+[a-z]{{0,2}}|t\d+y\d+[ym]", re.IGNORECASE)
# A % after a number is a coupon, or a fund's share of stocks, and no unit.
_WITHIN_A_RATE = re.compile(
    rf"(?<!\d)%|pc_|_pct|per cent|basis point|\(bps?\)|{_any_of('within a rate')}", re.IGNORECASE
)
_PAIR = re.compile(rf"(?:{CURRENCIES})[/_.-]?(?:{CURRENCIES})")
_SYMBOL = re.compile(r"(?:[A-Z]{2,5}|\d{4,6})(?:[-./=_ ][A-Z]{1,3}){0,2}(?: Equity)?")
_MATURITY = re.compile(rf"(?<!\d)\d\d?[ _-]?{_any_of('term')}s?(?![^\W_])", re.IGNORECASE)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def plain_form(name: str) -> str:
    """Without case, letter width or a final stop. Other marks matter: BRK.B is not BRKB."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _bare(name: str) -> str:
    """Without a unit in brackets, or a number in front as in `4. close`."""
    return re.sub(r"^\d\. |(?<=\S)\s?[(\[（].*", "", name)


def field_key(name: str) -> str:
    return key(_bare(name))


def means(name: str, *meanings: str) -> bool:
    """Whether a name is among the words for any of the meanings."""
    word = field_key(name)
    return any(word in _SETS[meaning] for meaning in meanings)


@lru_cache(maxsize=4096)
def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@lru_cache(maxsize=4096)
def field_meaning(name: str) -> str | None:
    """What a field is, such as "close" for DlyClose or PX_LAST, if its name is known."""
    core = "".join(word for word in _words(_bare(name)) if word not in _SETS["filler"])
    return next((_FIELDS[w] for w in (key(name), field_key(name), core) if w in _FIELDS), None)


def value_meaning(name: str) -> str | None:
    """As `field_meaning`, for a name that is known to be a field: a close among other words."""
    known, words = field_meaning(name), set(_words(name))
    if known not in (None, "close") or (not known and words & _SETS["not the close"]):
        return known
    if not known and not words & (_SETS["close"] | _SETS["adjusted"]):
        return None
    return "adjusted" if words & (_SETS["adjusting"] | _SETS["adjusted"]) else "close"


def preference(name: str) -> tuple[int, int] | None:
    """The lower, the better a field serves as the values. Unknown spellings of a word tie."""
    meaning = value_meaning(name)
    if meaning is None or meaning not in VALUES:
        return None
    words = (*_LISTS[meaning], field_key(name))
    return VALUES.index(meaning), words.index(words[-1]) + (field_meaning(name) != meaning)


def key_rank(name: str) -> int:
    """The lower, the better a column's name says that it names series."""
    return (*TICKERS, key(name)).index(key(name))


def names_a_key(name: str) -> bool:
    return key(name) in TICKERS


def names_a_ticker(name: str) -> bool:
    return means(name, "ticker", "permanent id")


def names_an_id(name: str) -> bool:
    return key(name).endswith(_LISTS["id ending"])


def names_dates(name: str) -> bool:
    return _DATE.fullmatch(field_key(name)) is not None


def names_an_index(name: str) -> bool:
    return bool(_INDEX_TICKER.fullmatch(name) or _INDEX.fullmatch(key(name)))


def names_a_security(name: str, by_symbol: bool = False) -> bool:
    """Whether it speaks of a fund, a firm or a currency pair, or else is written as a ticker is."""
    symbol = by_symbol and _SYMBOL.fullmatch(name) and not means(name, "country")
    return bool(symbol or _PAIR.search(name) or _SETS["no rate"].intersection(_words(name)))


def names_a_maturity(name: str) -> bool:
    return bool(_MATURITY.search(name) or _RATE_CODE.fullmatch(name)) and not names_a_security(name)


def names_a_rate(name: str) -> bool:
    """Whether it speaks of a yield, a rate or a percentage."""
    word = _SETS["rate"].intersection(_words(name))
    rate = word or _WITHIN_A_RATE.search(name) or _RATE_CODE.fullmatch(name)
    return bool(rate) and not names_a_security(name)
