"""Stage 1: from paths, uploads and archives to named bytes."""

from factorscope.core._reading.opening.isolation import isolated, warm_reader
from factorscope.core._reading.opening.sources import DAMAGE, Sources, Upload, open_sources, stem

__all__ = ["DAMAGE", "Sources", "Upload", "isolated", "open_sources", "stem", "warm_reader"]
