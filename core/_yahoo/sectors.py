"""One broad sector from a company's industries. The map is model-labelled.

pytickersymbols lists each company's industries in alphabetical order, mixing several schemes.
The first row below that shares a label with the company decides, so order settles conflicts:
a property trust is also under "Financials", and a power company under "Energy".
"""

from collections.abc import Iterable

from factorscope.core._panels import UNKNOWN_SECTOR

_SECTOR_NAMES = (
    "Real Estate",
    "Health Care",
    "Information Technology",
    "Communication Services",
    "Consumer Discretionary",
    "Consumer Staples",
    "Materials",
    "Utilities",
    "Financials",
    "Industrials",
)

_RULES: tuple[tuple[str, set[str]], ...] = (
    *((sector, {sector}) for sector in _SECTOR_NAMES),
    ("Utilities", {"Multiline utilities", "Electrical utilities & independent power producers"}),
    ("Materials", {"Basic Materials", "Mining"}),
    ("Energy", {"Energy"}),
    ("Real Estate", {"Property", "Property investment"}),
    ("Health Care", {"Healthcare", "Biotechnology", "Pharmaceutical", "Medical devices"}),
    ("Materials", {"Chemicals"}),
    ("Financials", {"Financial services", "Insurance", "Banks"}),
    ("Financials", {"Investment trusts", "Collective investments"}),
    ("Communication Services", {"Telecommunications", "Media", "Online marketplace"}),
    ("Consumer Staples", {"Consumer Non-Cyclicals", "Beverages", "Food & drug retailing"}),
    ("Industrials", {"Aerospace & defence", "Engineering", "Logistics", "Energy technology"}),
    ("Industrials", {"Industrial Support services", "Homebuilding & construction supplies"}),
    ("Consumer Discretionary", {"Consumer Cyclicals", "Automotive", "Travel & leisure"}),
    ("Consumer Discretionary", {"Retail", "Leisure Goods", "Catalog/Specialty Distribution"}),
    ("Information Technology", {"Technology", "Semiconductors", "Computer Software"}),
    ("Information Technology", {"Network security"}),
)


def broad_sector(industries: Iterable[str]) -> str:
    """One of the eleven usual sectors, or `UNKNOWN_SECTOR`."""
    labels = set(industries)
    return next((sector for sector, signs in _RULES if signs & labels), UNKNOWN_SECTOR)
