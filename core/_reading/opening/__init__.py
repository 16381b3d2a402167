"""Stage 1: from paths, uploads and archives to named bytes."""

from factorscope.core._reading.opening.isolation import isolated, warm_reader
from factorscope.core._reading.opening.sources import (
    FORMATS,
    Sources,
    Upload,
    open_sources,
    read_member,
    stem,
)

__all__ = [
    "FORMATS",
    "Sources",
    "Upload",
    "isolated",
    "open_sources",
    "read_member",
    "stem",
    "warm_reader",
]
