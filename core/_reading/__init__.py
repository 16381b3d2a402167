"""From files to a panel of returns."""

from factorscope.core._reading.isolation import isolated, warm_reader
from factorscope.core._reading.opening import FORMATS, Upload
from factorscope.core._reading.options import UPLOAD_LIMITS, AmbiguousInput, Limits, ReadingError
from factorscope.core._reading.read import (
    Reading,
    clean_prices,
    inspect_panel,
    read_market,
    read_panel,
)
from factorscope.core._reading.sector_file import read_sectors
from factorscope.core._reading.stages import Preview
from factorscope.core._reading.weight_file import parse_weights, read_weights, weights_text

__all__ = [
    "FORMATS",
    "UPLOAD_LIMITS",
    "AmbiguousInput",
    "Limits",
    "Preview",
    "Reading",
    "ReadingError",
    "Upload",
    "clean_prices",
    "inspect_panel",
    "isolated",
    "parse_weights",
    "read_market",
    "read_panel",
    "read_sectors",
    "read_weights",
    "warm_reader",
    "weights_text",
]
