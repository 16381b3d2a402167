"""From files to a panel of returns."""

from factorscope.core._reading.cleaning import returns_from_prices
from factorscope.core._reading.market_file import read_market
from factorscope.core._reading.opening import FORMATS, Upload, isolated, warm_reader
from factorscope.core._reading.read import Reading, inspect_panel, read_panel
from factorscope.core._reading.sector_file import read_sectors
from factorscope.core._reading.terms import UPLOAD_LIMITS, AmbiguousInput, Options, Preview

__all__ = [
    "FORMATS",
    "UPLOAD_LIMITS",
    "AmbiguousInput",
    "Options",
    "Preview",
    "Reading",
    "Upload",
    "inspect_panel",
    "isolated",
    "read_market",
    "read_panel",
    "read_sectors",
    "returns_from_prices",
    "warm_reader",
]
